package day_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A mix says which terms a random market may have beside storage, ramps, forced flows, a
// domain, long orders, tariffs and hydro.
type mix struct {
	// choices are block and complex orders.
	choices bool
	// curved are linear orders, slopes, losses, fixed and negative prices, and the other hydro rules.
	curved bool
	// conditions are flexible orders, variable costs and scheduled stops.
	conditions bool
	// crowded markets have many long orders, and odd volumes, which are hard to round.
	crowded bool
	// plain markets have only orders of one period, and links that tie none together.
	plain bool
	// large markets have so many zones and periods that they start from each period on its own.
	large bool
}

// A drawing writes a random market as [writeMarket] reads it. Its figures are mostly round,
// so that ties abound.
type drawing struct {
	*rand.Rand
	mix
	zones   []string
	periods int
	text    strings.Builder
}

func drawMarket(seed uint64, m mix) string {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 17)), mix: m}
	d.zones = []string{"A", "B", "C", "D"}[:1+d.IntN(4)]
	d.periods = 2 + d.IntN(4)
	if m.large {
		d.zones = strings.Split("ABCDEFGHIJ", "")
		d.periods = 48
	}
	d.say(`set period="30m"`)
	d.say(`set price_rule="%s"`, d.pick("midpoint", "lowest", "highest"))
	d.books()
	d.links()
	if m.plain {
		return d.text.String()
	}
	d.domain()
	for i := range d.IntN(3) {
		d.store(i)
	}
	long := d.IntN(4)
	if m.crowded {
		long = 30
	}
	for range long {
		d.say("%s %d %s %s duration=60m", d.zone(), 1+2*d.IntN(d.periods/2), d.side(), d.step())
	}
	d.hydro()
	for i := 0; m.choices && i < 4; i++ {
		d.choice(i)
	}
	d.say(idleStore)
	return d.text.String()
}

func (d *drawing) say(format string, args ...any) { fmt.Fprintf(&d.text, format+"\n", args...) }
func (d *drawing) oneIn(n int) bool               { return d.IntN(n) == 0 }
func (d *drawing) pick(words ...string) string    { return words[d.IntN(len(words))] }
func (d *drawing) zone() string                   { return d.pick(d.zones...) }
func (d *drawing) side() string                   { return d.pick("buy", "sell") }

// maybe returns a column once in n times, if it is allowed.
func (d *drawing) maybe(allowed bool, n int, column string, value any) string {
	if allowed && d.oneIn(n) {
		return fmt.Sprintf(" %s=%v", column, value)
	}
	return ""
}

func (d *drawing) volume() string {
	if d.crowded || d.oneIn(5) {
		return fmt.Sprintf("%.3f", 0.001+60*d.Float64())
	}
	return fmt.Sprint(10 + 10*d.IntN(6))
}

func (d *drawing) price() int {
	if d.curved && d.oneIn(6) {
		return -10 * d.IntN(4)
	}
	return 10 + 10*d.IntN(8)
}

func (d *drawing) step() string {
	if d.oneIn(8) {
		return d.volume() + "@any"
	}
	return fmt.Sprintf("%s@%d", d.volume(), d.price())
}

func (d *drawing) books() {
	for period := 1; period <= d.periods; period++ {
		if period > 1 && d.oneIn(15) {
			continue
		}
		for _, zone := range d.zones {
			d.say("%s %d sell %s %s", zone, period, d.step(), d.step())
			for range d.IntN(3) {
				d.say("%s %d buy %s", zone, period, d.step())
			}
			if low := d.price(); d.curved && d.oneIn(6) {
				d.say("%s %d sell %s@%d..%d", zone, period, d.volume(), low, low+1+d.IntN(40))
			}
			if high := d.price(); d.curved && d.oneIn(6) {
				d.say("%s %d buy %s@%d..%d", zone, period, d.volume(), high, high-1-d.IntN(40))
			}
		}
	}
	if d.curved && d.oneIn(5) {
		d.say("set fixed_prices={%s=%d}", d.zone(), d.price())
	}
}

func (d *drawing) links() {
	for i, from := range d.zones {
		for _, to := range d.zones[:i] {
			for _, name := range []string{"", "second"}[:d.IntN(5)/2] {
				if !d.plain && d.oneIn(10) {
					d.link(from, to, name, "60")
					d.say("link %s %s -%d name=%s", to, from, 1+d.IntN(10), name)
					continue
				}
				d.link(from, to, name, d.volume())
				if !d.oneIn(5) {
					d.link(to, from, name, d.volume())
				}
			}
		}
	}
}

func (d *drawing) link(from, to, name, capacity string) {
	terms := d.maybe(true, 4, "tariff", 5*d.IntN(3)) + d.maybe(d.curved, 4, "loss", d.pick("0.1", "0.03")) + d.maybe(d.curved, 6, "slope", "0.2")
	if !d.plain && d.oneIn(3) {
		terms += fmt.Sprintf(" ramp=%d", 5*d.IntN(5)) + d.maybe(true, 3, "flow_before", 5*d.IntN(3))
	}
	d.say("link %s %s %s name=%s%s", from, to, capacity, name, terms)
}

func (d *drawing) domain() {
	if len(d.zones) < 2 || d.oneIn(2) {
		return
	}
	members := d.zones[:2+d.IntN(len(d.zones)-1)]
	for i := range 1 + d.IntN(4) {
		row := fmt.Sprintf("row r%d %d", i, 3*d.IntN(8)-d.IntN(2)) + d.maybe(true, 4, "period", 1+d.IntN(d.periods))
		for _, zone := range members {
			row += fmt.Sprintf(" ptdf_%s=%.2f", zone, float64(d.IntN(15)-7)*0.07)
		}
		d.say("%s", row)
	}
}

func (d *drawing) store(i int) {
	terms := d.maybe(true, 2, "efficiency", d.pick("0.8", "0.87", "0.5")) + d.maybe(true, 3, "charge_mw", d.volume()) +
		d.maybe(true, 3, "start_mwh", 5) + d.maybe(true, 5, "end_mwh", 3)
	d.say("%s - sell %d@%s kind=storage id=s%d max_mw=%s%s", d.zone(), 10+10*d.IntN(4), d.pick("any", "2"), i, d.volume(), terms)
}

func (d *drawing) hydro() {
	rule := "welfare"
	if d.curved {
		rule = d.pick("welfare", "level", "equal", "proportional")
	}
	d.say(`set hydro_rule="%s"`, rule)
	for i := range max(0, d.IntN(5)-2) {
		d.say("%s - sell %d@any kind=hydro id=h%d%s", d.zone(), 5+5*d.IntN(6), i, d.maybe(true, 2, "max_mw", d.volume()))
	}
}

func (d *drawing) choice(i int) {
	zone := d.zone()
	first := 1 + d.IntN(d.periods)
	last := first + d.IntN(d.periods-first+1)
	switch d.IntN(5) {
	case 0, 1:
		terms := d.maybe(true, 2, "min_ratio", d.pick("0.25", "0.5", "0.333")) + d.maybe(true, 4, "group", "g")
		side := d.side()
		price := d.price()
		for period := first; period <= last; period++ {
			d.say("%s %d %s %s@%d kind=block id=b%d%s", zone, period, side, d.volume(), price, i, terms)
		}
		if d.oneIn(4) {
			d.say("%s %d %s %s@%d kind=block id=k%d parent=b%d%s", zone, first, side, d.volume(), d.price(), i, i, d.maybe(true, 2, "min_ratio", "0.5"))
		}
	case 2:
		terms := d.maybe(true, 2, "fixed_cost", 50*d.IntN(8)) + d.maybe(true, 2, "ramp_up", 5*d.IntN(5)) +
			d.maybe(true, 2, "ramp_down", 5*d.IntN(5)) + d.maybe(d.conditions, 3, "variable_cost", 10*d.IntN(6))
		for period := first; period <= last; period++ {
			own := d.maybe(d.conditions && period == first, 3, "scheduled_stop", true) + d.maybe(true, 4, "min_volume", 5)
			d.say("%s %d sell 20@%d kind=complex id=c%d%s%s", zone, period, d.price(), i, terms, own)
			d.say("%s %d sell %s kind=complex id=c%d%s", zone, period, d.step(), i, terms)
		}
	case 3:
		if d.conditions {
			d.say("%s - %s %s@%d kind=flexible id=f%d", zone, d.side(), d.volume(), d.price(), i)
		}
	}
}

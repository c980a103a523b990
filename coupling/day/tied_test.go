package day_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gridclear/gridclear/coupling/day"
)

type example struct{ market, want string }

func expectAll(t *testing.T, examples map[string]example) {
	t.Helper()
	for name, e := range examples {
		t.Run(name, func(t *testing.T) { expect(t, e.market, e.want) })
	}
}

const (
	cheapThenDear = "A 1 sell 100@10; A 1 buy 50@any; A 2 sell 100@40 100@90; A 2 buy 150@any;"
	rampedCable   = "A 1 sell 200@10; A 2 sell 200@10; B 1 buy 20@any; B 2 buy 150@any; link A B 200 ramp=60;"
	triangle      = "A 1 sell 500@10; B 1 sell 500@30; C 1 sell 500@100; C 1 buy 300@any;"
	halfHours     = `set period="30m";`
	// idleStore makes a day tied, and can do nothing.
	idleStore = "A - sell 0@any kind=storage id=idle max_mw=1;"
)

func TestEachTermOfATiedDay(t *testing.T) {
	expectAll(t, map[string]example{
		"storage": {cheapThenDear + "A - sell 100@any kind=storage id=s max_mw=80 efficiency=0.8", "s -50 40; A 72 90; A? 10..4000 90..90"},
		"a link's ramp": {
			rampedCable + "B 1 sell 200@50; B 2 sell 200@50", "A>B 20 80; A 10 10; B -30 50",
		},
		"a multiplier beyond the floor": {rampedCable, "A>B 20 80; A 10 10; B -600(-3980) 4000"},
		"a complex order's ramp": {`
			A 1 sell 500@25; A 2 sell 500@25; A 3 sell 500@25; A 1 buy 420@any; A 2 buy 590@any; A 3 buy 590@any
			A 1 sell 500@30 kind=complex id=c ramp_up=50; A 2 sell 500@30 kind=complex id=c ramp_up=50
			A 3 sell 500@30 kind=complex id=c ramp_up=50`,
			"c 40 90 90; A 25 35 30",
		},
		"a domain":     {triangle + "row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0", "A> 200; B> 100; A 10; B 30; C 50; $line 66.67"},
		"a long order": {halfHours + "A 1 sell 20@9; A 2 sell 20@5; A 1 buy 10@8 id=l duration=60m", "l 10 10; A 9 5"},
		"a forced flow": {
			"A 1 sell 100@10; A 1 buy 50@any; B 1 sell 100@50; link A B -30; link B A 80", "B>A 30; A>B 0; A 10; B 50",
		},
		"parallel links": {
			"A 1 sell 100@10; B 1 sell 100@50; B 1 buy 70@any; link A B 40 name=free; link A B 40 name=toll tariff=3",
			"freeA>B 40; tollA>B 30; A 10; B 13",
		},
		"parallel links on a tied day": {
			idleStore + "A 1 sell 100@10; B 1 sell 100@50; B 1 buy 70@any; link A B 40 name=free; link A B 40 name=toll tariff=3",
			"freeA>B 40; tollA>B 30; A 10; B 13",
		},
		"the flow before the day": {
			"A 1 sell 200@10; B 1 sell 200@50; B 1 buy 150@any; link A B 200 ramp=60 flow_before=-10; link B A 200", "A>B 50; B 50",
		},
		"a store's levels and cost": {
			cheapThenDear + "A - sell 100@5 kind=storage id=s max_mw=80 charge_mw=20 start_mwh=30 end_mwh=10", "s -20 40; A 10 90",
		},
		"a variable cost that is covered": {
			"A 1 sell 100@50; A 1 buy 120@any; A 1 sell 40@10 kind=complex id=c variable_cost=45 fixed_cost=200", "c 40; A 50",
		},
		"a variable cost that is not": {
			"A 1 sell 200@50; A 1 buy 120@any; A 1 sell 40@10 kind=complex id=c variable_cost=45 fixed_cost=201", "c 0; A 50",
		},
		"a scheduled stop": {`
			A 1 sell 100@10; A 1 buy 110@50; A 2 sell 100@10; A 2 buy 50@50
			A 1 sell 10@20 kind=complex id=c fixed_cost=9000 scheduled_stop=true; A 2 sell 10@5 kind=complex id=c fixed_cost=9000`,
			"c 10 0; A 35 10; A? 20..50 10..10",
		},
	})
}

func TestTheRulesOfATiedDay(t *testing.T) {
	expectAll(t, map[string]example{
		"an idle store moves no price that can stay": {
			"A 1 sell 10@10; A 1 buy 10@50; A 2 sell 10@12; A 2 buy 10@50; A - sell 10@any kind=storage id=s max_mw=5 efficiency=0.8",
			"s 0 0; A 30 31",
		},
		"an idle store moves the prices that cannot": {
			"A 1 sell 10@10; A 1 buy 10@50; A 2 sell 10@30; A 2 buy 10@50; A - sell 10@any kind=storage id=s max_mw=5",
			"s 0 0; A 35 35; A? 10..50 30..50",
		},
		"a store that earns nothing stays idle": {
			"A 1 sell 100@10; A 1 buy 10@any; A 2 sell 100@10; A 2 buy 90@any; A - sell 50@any kind=storage id=s max_mw=50", "s 0 0",
		},
		"a region in which no row binds has one range": {
			"A 1 sell 100@10; B 1 buy 100@50; C 1 sell 5@40; row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0",
			"A? 10..40; B? 10..40; C? 10..40; C 25; $line 0",
		},
		"a region gives an idle zone its price": {
			"A 1 sell 1@99; B 1 sell 9@10; C 1 buy 9@10; D 1 sell 5@20; D 1 buy 5@20; link B C 9; row line 1 ptdf_A=1 ptdf_B=0", "A 10; D 20",
		},
		"ties share across a region": {
			"A 1 sell 100@35; B 1 sell 300@35; C 1 buy 100@any; row line 999 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0", "A> 25; B> 75",
		},
		"ties share as far as a ramp allows": {
			"A 1 sell 100@35; B 1 sell 100@35; B 1 buy 100@any; link A B 100 ramp=20 flow_before=0", "A>B 20; A 35; B 35",
		},
		"long orders share with short ones": {
			halfHours + "A 1 sell 30@8; A 2 sell 30@8; A 1 sell 20@8 id=l duration=60m; A 1 sell 10@8 id=m duration=60m; A 1 buy 30@any; A 2 buy 30@any",
			"l 10 10; m 5 5",
		},
		"the greatest volume wins": {halfHours + "A 1 sell 20@8; A 2 sell 20@8; A 1 buy 10@8 id=l duration=60m", "l 10 10; A 8 8"},
		"a period without orders is at rest": {
			"A 1 sell 100@10; B 1 buy 50@20; A 3 sell 100@10; B 3 buy 50@20; link A B 80; link B A -30", "A>B 50 0 50; A 10 - 10",
		},
		"flow circulates where a ramp makes that pay": {
			rampedCable + "B 1 sell 200@50; B 2 sell 200@50; link B A 200 name=back tariff=1", "A>B 90 150; backB>A 70 0",
		},
		"a store never buys and sells at once": {
			"A 1 sell 100@-50; A 1 buy 10@100; A - sell 8@any kind=storage id=s max_mw=50 efficiency=0.8", "s -10; A -50",
		},
		"power is not burnt in a loop": {
			idleStore + "A 1 sell 100@-50; A 1 buy 10@100; link A B 50 loss=0.1; link B A 50 loss=0.1", "A>B 0; B>A 0; A -50",
		},
		"a store meets a forced flow that its period alone cannot": {
			"A 1 sell 100@10; B 1 buy 10@any; link A B 80; link B A -30; B - sell 50@any kind=storage id=s max_mw=50", "A>B 30; s -20",
		},
		"a block meets a forced flow that nothing else can": {
			"A 1 sell 100@10; B 1 buy 10@any; link A B 80; link B A -30; B 1 buy 40@20 kind=block id=b", "A>B 50; b 40",
		},
	})
}

func TestTheTermsCombine(t *testing.T) {
	const valley = `set price_rule="lowest"
		A 1 sell 100@10 50@40 50@70 50@100; A 2 sell 100@10 50@40 50@70 50@100; A 3 sell 100@10 50@40 50@70 50@100
		A 1 buy 120@any; A 2 buy 190@any; A 3 buy 230@any; A - sell 100@any kind=hydro id=h
		A - sell 10@any kind=storage id=s max_mw=10 efficiency=0.5;`
	expectAll(t, map[string]example{
		"hydro, level":        {valley + `set hydro_rule="level"`, "h 0 40 60; A 40 40 70"},
		"hydro, equal":        {valley + `set hydro_rule="equal"`, "h 0 35 65; A 40 70 70"},
		"hydro, proportional": {valley + `set hydro_rule="proportional"`, "h 0 31.111 68.889; A 40 70 70"},
		"hydro, welfare":      {valley + `set hydro_rule="welfare"`, "h 0 30 70; A 40 70 70"},
		"a store and a linear order": {
			"A 1 sell 100@0..100; A 1 buy 10@any; A 2 sell 100@0..100; A 2 buy 90@any; A - sell 99@any kind=storage id=s max_mw=99",
			"s -40 40; A 50 50",
		},
		"a store and a slope": {
			idleStore + "A 1 sell 1000@10; B 1 sell 1000@50; B 1 buy 100@any; link A B 200 tariff=2 slope=0.5", "A>B 76; A 10; B 50",
		},
		"a store keeps a block from losing": {`
			A 1 buy 50@100 50@10; A 1 sell 60@60; A 1 sell 100@20 kind=block id=b; A 2 sell 100@70; A 2 buy 80@any
			A - sell 50@any kind=storage id=s max_mw=50`,
			"b 100 0; s -50 50; A 35 70",
		},
		"a curtailed block is at the money": {
			triangle + "row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0; C 1 sell 100@40 kind=block id=b min_ratio=0.1", "b 50; A 10; B 25; C 40",
		},
		// More supply in B raises the price in C, as it never does across plain links.
		"a block earns by another that relieves no link": {`
			A 1 sell 500@10; B 1 sell 500@30; C 1 sell 500@100; C 1 buy 300@any; row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0
			C 1 sell 10@45 kind=block id=b`,
			"b 10; C 50",
		},
		"a region with a link to a fixed price": {
			triangle + "row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0; link X C 20 loss=0.1; set fixed_prices={X=9}", "X>C 20; A> 218; B> 64; C 50",
		},
	})
}

func TestTiedDaysOfExtremeSize(t *testing.T) {
	const store = "A - sell 100@any kind=storage id=s max_mw=80 efficiency=0.8;"
	expectAll(t, map[string]example{
		"a link without a limit": {
			cheapThenDear + store + "link A B 1000000000 ramp=1000000000; link B A 1000000000; B 1 buy 0.001@80", "s -49.999 39.999; B 72 90",
		},
		"a store without a limit": {
			cheapThenDear + "A - sell 1000000000@any kind=storage id=s max_mw=1000000000 efficiency=0.8", "s -50 40; A 72 90",
		},
		"a step without a limit": {cheapThenDear + store + "A 1 sell 1000000000@3000; A 2 buy 1000000000@-500", "s -50 40; A 72 90"},
		"the widest limits":      {cheapThenDear + store + "set price_cap=100000000; set price_floor=-100000000", "s -50 40; A 72 90"},
		"a ramp at the widest limits": {
			rampedCable + "set price_cap=100000000; set price_floor=-100000000", "A>B 20 80; B -99999980 100000000",
		},
		"the least efficiency": {cheapThenDear + "A - sell 100@any kind=storage id=s max_mw=80 efficiency=0.000001", "s 0 0; A 10 90"},
		"a row without a limit": {
			triangle + "row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0; row wide 1000000000 ptdf_A=1", "A> 200; C 50",
		},
		"tiny factors":     {triangle + "row line 0.015 ptdf_A=0.00006 ptdf_B=0.00003 ptdf_C=0", "A> 200; C 50"},
		"a factor of dust": {triangle + "row line 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0.000000000001", "A> 200; C 50"},
		"a row twice": {
			triangle + "row one 150 ptdf_A=0.6 ptdf_B=0.3 ptdf_C=0; row two 300 ptdf_A=1.2 ptdf_B=0.6 ptdf_C=0", "A> 200; C 50",
		},
		"a row of zeros": {triangle + "row line 0 ptdf_A=0 ptdf_B=0 ptdf_C=0", "A> 300; C 10"},
		"only a store":   {store, "A -"},
		"a shallow line": {store + "A 1 sell 1000000@10..10.01; A 1 buy 10@any; A 2 sell 0.002@0..4000; A 2 buy 64.001@any", "s -80 64; A 10 2000"},
	})
}

func TestADayThatCannotBeMetNamesItsRows(t *testing.T) {
	for name, e := range map[string]example{
		"a domain": {
			triangle + "row east -10 ptdf_A=1 ptdf_B=0 ptdf_C=0; row west -10 ptdf_A=-1; row wide 900 ptdf_B=1",
			"constraint east in period 1",
		},
		"a forced flow": {
			"A 1 sell 100@10; B 1 buy 10@any; link A B 80; link B A -30",
			": the negative capacity of link B to A in period 1; the orders of zone B in period 1",
		},
		"a ramp": {
			"A 1 sell 100@10; B 1 buy 99@any; link A B 80 ramp=10 flow_before=0; link B A -30",
			": the negative capacity of link B to A in period 1; the ramp of link A to B in period 1",
		},
		"a store": {
			"A 1 sell 5@10; A - sell 50@any kind=storage id=secret max_mw=50 end_mwh=20",
			": the level of a store in zone A; the orders of zone A in period 1",
		},
		"trade without end": {
			"A 1 sell 5@10; row line 10 ptdf_A=1 ptdf_X=0 ptdf_Y=0; set fixed_prices={X=1,Y=2}", "limits the trade of zone X in period 1",
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := day.Clear(t.Context(), market(t, e.market))
			if !errors.Is(err, day.ErrFailed) || !strings.Contains(err.Error(), e.want) || strings.Contains(err.Error(), "wide") {
				t.Errorf("got  %v\nwant %s", err, e.want)
			}
		})
	}
}

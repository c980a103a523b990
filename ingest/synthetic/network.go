package synthetic

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Each zone has four buses. The number of one is ten times its zone's, plus its own.
const (
	hubBus = 1 + iota
	cityBus
	plantBus
	fieldBus
)

// zoneLines are a zone's lines, with their ratings as shares of its peak load. The
// lines from the fields are too weak for a sunny noon in the south.
var zoneLines = []border{
	{hubBus, cityBus, 0.6}, {plantBus, cityBus, 0.6}, {plantBus, hubBus, 0.5}, {fieldBus, hubBus, 0.45}, {fieldBus, cityBus, 0.5},
}

// sites holds the buses among which a fleet's orders take turns. Any other is at the hub.
var sites = map[string][]int{
	"load": {cityBus, hubBus}, "industry": {plantBus, cityBus}, "solar": {fieldBus}, "wind": {fieldBus},
	"baseload": {plantBus}, "coal": {plantBus}, "gas": {hubBus, plantBus}, "peaker": {cityBus},
}

func busNumber(zone, bus int) int { return 10*(zone+1) + bus }

// zoneIndex undoes the naming of [Market.zones].
func zoneIndex(name string) int {
	if number, err := strconv.Atoi(strings.TrimPrefix(name, "Z")); err == nil {
		return number - 1
	}
	return slices.IndexFunc(home, func(z zone) bool { return z.name == name })
}

// node returns the node of a fleet's order in a zone.
func (m Market) node(zone, fleet string, order int) string {
	bus := hubBus
	if buses, found := sites[fleet]; found {
		bus = buses[order%len(buses)]
	}
	return strconv.Itoa(busNumber(zoneIndex(zone), bus))
}

// network returns the market's grid as a MATPOWER case. A line joins the hubs of each
// two zones that have a link. Every bus has reactive power to spare, and its load is
// there only to give the power factor.
func (m Market) network() string {
	var buses, units, branches strings.Builder
	line := func(from, to int, rating float64) {
		// At its rating, a line turns the angle by 0.1 radians and loses 0.5%.
		fmt.Fprintf(&branches, "\t%d %d %.6g %.6g 0 %.0f 0 0 0 0 1 -360 360;\n", from, to, 0.5/rating, 10/rating, rating)
	}
	for i, z := range m.zones() {
		for bus := hubBus; bus <= fieldBus; bus++ {
			kind := 2
			if i == 0 && bus == hubBus {
				kind = 3
			}
			fmt.Fprintf(&buses, "\t%d %d 100 20 0 0 %d 1 0 400 1 1.05 0.95;\n", busNumber(i, bus), kind, i+1)
			fmt.Fprintf(&units, "\t%d 0 0 %.0f %.0f 1 100 1 0 0;\n", busNumber(i, bus), z.load/2, -z.load/2)
		}
		for _, l := range zoneLines {
			line(busNumber(i, l.a), busNumber(i, l.b), l.capacity*z.load)
		}
	}
	m.Network = false
	for _, link := range m.Setup().Links {
		from := zoneIndex(link.From)
		to := zoneIndex(link.To)
		if from < to {
			line(busNumber(from, hubBus), busNumber(to, hubBus), link.Capacity.Float())
		}
	}
	return fmt.Sprintf("function mpc = demo\n%% An invented grid.\nmpc.version = '2';\nmpc.baseMVA = 100;\n"+
		"mpc.bus = [\n%s];\nmpc.gen = [\n%s];\nmpc.branch = [\n%s];\n", &buses, &units, &branches)
}

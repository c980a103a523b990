package schemas

// TopicZonesAlone is the topic of [ZonesAlone].
const TopicZonesAlone Topic = "zones_alone"

// StatusUnbalanced means that a zone alone cannot take or give the volume that was accepted
// of its day-wide orders. Only a [ZoneAlone] has it.
const StatusUnbalanced Status = "unbalanced"

// ZonesAlone is the body of results.<day>.final.zones_alone.<period>: how each zone would
// clear with no links and no flow-based domain. What was accepted of the day-wide orders is held,
// so each price is where the zone's published net export curve crosses zero.
type ZonesAlone struct {
	Version   int       `json:"version"`
	Market    string    `json:"market"`
	Day       Day       `json:"day"`
	Period    int       `json:"period"`
	PriceUnit string    `json:"price_unit"`
	PriceRule PriceRule `json:"price_rule"`
	// Zones are those of the period's prices, in the same order.
	Zones []ZoneAlone `json:"zones"`
}

// A ZoneAlone is a row of zones_alone.csv.
type ZoneAlone struct {
	Zone string `json:"zone"`
	// Price is empty unless the status is ok or curtailed.
	Price Decimal `json:"price"`
	// Volume is the MW that would trade. At a fixed price, it is the greater of what the
	// zone's orders would buy and sell.
	Volume Decimal `json:"volume"`
	Status Status  `json:"status"`
}

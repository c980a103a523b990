package schemas

// Hydro is the body of results.<day>.final.hydro. "Before" is the day without the
// hydro volume, and "after" the day as it is published.
type Hydro struct {
	Version   int       `json:"version"`
	Market    string    `json:"market"`
	Day       Day       `json:"day"`
	PriceUnit string    `json:"price_unit"`
	Rule      HydroRule `json:"rule"`

	Plants []HydroPlant `json:"plants"`
	Before DayFigures   `json:"before"`
	After  DayFigures   `json:"after"`
}

// A HydroPlant is what became of one hydro order. Its energies are in MWh.
type HydroPlant struct {
	ID       string  `json:"id"`
	Zone     string  `json:"zone"`
	Offered  Decimal `json:"offered"`
	Placed   Decimal `json:"placed"`
	Unplaced Decimal `json:"unplaced"`

	Periods []HydroPeriod `json:"periods"`
	Steps   []HydroStep   `json:"steps"`
}

// A HydroPeriod is a plant's part in one period. Its volumes are in MW, and its
// prices those of the plant's zone.
type HydroPeriod struct {
	Period      int     `json:"period"`
	Allocated   Decimal `json:"allocated"`
	PriceBefore Decimal `json:"price_before"`
	PriceAfter  Decimal `json:"price_after"`
	// NewDemand and Displaced split the volume into what served bids that had been
	// rejected, and what displaced dearer offers.
	NewDemand Decimal `json:"new_demand"`
	Displaced Decimal `json:"displaced"`

	// The thresholds are volumes that, added to the zone as it stands before hydro, would serve the
	// bids rejected at its price; also serve those down to OfferPrice, that of the last accepted
	// offers; and also displace those offers. All are empty where the zone has no price, or a fixed
	// one. The last and OfferPrice are empty where no priced offer can be displaced.
	ThresholdAtPrice   Decimal `json:"threshold_at_price,omitempty"`
	ThresholdToOffer   Decimal `json:"threshold_to_offer,omitempty"`
	ThresholdPastOffer Decimal `json:"threshold_past_offer,omitempty"`
	OfferPrice         Decimal `json:"offer_price,omitempty"`
}

// A HydroStep takes some periods from one price down to the next.
type HydroStep struct {
	Periods   []int   `json:"periods"`
	PriceFrom Decimal `json:"price_from"`
	PriceTo   Decimal `json:"price_to"`
	// Volume is the energy that the step spent, in MWh.
	Volume Decimal `json:"volume"`
	// Rest marks the last step, which the hydro rule decides.
	Rest bool `json:"rest,omitempty"`
	// Forced marks a first step that accepted buy blocks cannot do without. It has
	// no prices.
	Forced bool `json:"forced,omitempty"`
}

// DayFigures sum up a day over all zones.
type DayFigures struct {
	PeakPrice Decimal `json:"peak_price"`
	// Volume is the energy sold, in MWh.
	Volume Decimal `json:"volume"`
	// Payments is what buyers pay.
	Payments Decimal `json:"payments"`
	Welfare  Decimal `json:"welfare"`
}

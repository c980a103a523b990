package schemas

// Storage is the body of private.<participant>.<day>.storage, which a participant has if
// it has stores and the day cleared.
type Storage struct {
	Version     int    `json:"version"`
	Market      string `json:"market"`
	Day         Day    `json:"day"`
	Participant string `json:"participant"`
	// Stores are in order of id.
	Stores []Store `json:"stores"`
}

// A Store is what became of one storage order.
type Store struct {
	ID   string `json:"id"`
	Zone string `json:"zone"`
	// Profit is what it received, less what it paid and its cost for what it sold.
	Profit Decimal `json:"profit"`
	// Periods has an entry for each period of the day.
	Periods []StorePeriod `json:"periods"`
}

// A StorePeriod is a row of storage.csv.
type StorePeriod struct {
	Period int `json:"period"`
	// Bought and Sold are in MW. One of them is 0.
	Bought Decimal `json:"bought"`
	Sold   Decimal `json:"sold"`
	// Level is the MWh in the store at the end of the period.
	Level Decimal `json:"level"`
}

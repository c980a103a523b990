package export

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"maps"
	"math/big"
	"path/filepath"
	"slices"
	"time"

	"github.com/gridclear/gridclear/internal/files/atomicfile"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

// A document is the Publication_MarketDocument of IEC 62325-451-3, version 7.3. The
// schema fixes the order of the elements.
type document struct {
	XMLName      xml.Name `xml:"urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3 Publication_MarketDocument"`
	ID           string   `xml:"mRID"`
	Revision     int      `xml:"revisionNumber"`
	Type         string   `xml:"type"`
	Sender       code     `xml:"sender_MarketParticipant.mRID"`
	SenderRole   string   `xml:"sender_MarketParticipant.marketRole.type"`
	Receiver     code     `xml:"receiver_MarketParticipant.mRID"`
	ReceiverRole string   `xml:"receiver_MarketParticipant.marketRole.type"`
	Created      string   `xml:"createdDateTime"`
	Interval     interval `xml:"period.timeInterval"`
	Series       series   `xml:"TimeSeries"`
}

type series struct {
	ID           string  `xml:"mRID"`
	AuctionType  string  `xml:"auction.type"`
	BusinessType string  `xml:"businessType"`
	In           code    `xml:"in_Domain.mRID"`
	Out          code    `xml:"out_Domain.mRID"`
	Contract     string  `xml:"contract_MarketAgreement.type"`
	Currency     string  `xml:"currency_Unit.name"`
	Measure      string  `xml:"price_Measure_Unit.name"`
	CurveType    string  `xml:"curveType"`
	Runs         []run   `xml:"Period"`
	Reason       *reason `xml:"Reason"`
}

// A run is a stretch of periods that all have a price, as the curve type demands.
type run struct {
	Interval   interval `xml:"timeInterval"`
	Resolution string   `xml:"resolution"`
	Points     []point  `xml:"Point"`
}

type point struct {
	Position int    `xml:"position"`
	Price    string `xml:"price.amount"`
}

type code struct {
	Scheme string `xml:"codingScheme,attr"`
	Value  string `xml:",chardata"`
}

type interval struct {
	Start string `xml:"start"`
	End   string `xml:"end"`
}

type reason struct {
	Code string `xml:"code"`
	Text string `xml:"text"`
}

// Values from ENTSO-E's code lists, and lengths from the schema.
const (
	typePrices       = "A44"
	roleOperator     = "A11"
	roleReceiver     = "A33"
	auctionImplicit  = "A01"
	businessSpot     = "A62"
	contractDaily    = "A01"
	curveFixedBlocks = "A01"
	schemeEIC        = "A01"
	reasonComplement = "A95"

	maxPartyRunes, maxAreaRunes = 16, 18
)

// documents writes a document for each zone and day, if the options ask for them.
type documents struct {
	dir     string
	options Options
	// files are written, and wait to be put in place.
	files []*atomicfile.File
	// currency is that of the files.
	currency string
}

// checkCodes refuses options with a code that is no EIC.
func checkCodes(o Options) error {
	for _, zone := range slices.Sorted(maps.Keys(o.EIC)) {
		if err := checkEIC(o.EIC[zone]); err != nil {
			return fmt.Errorf("zone %s: %w", zone, err)
		}
	}
	if o.Sender == "" {
		return nil
	}
	if err := checkEIC(o.Sender); err != nil {
		return fmt.Errorf("the sender: %w", err)
	}
	return nil
}

func (d *documents) add(day *publish.Results) error {
	if len(day.Prices) == 0 || !slices.Contains(d.options.Formats, A44) {
		return nil
	}
	currency, factor, err := perMWh(day.Prices[0].PriceUnit)
	if err != nil {
		return err
	}
	d.currency = currency
	byZone := runsOf(day.Prices, factor)
	for _, zone := range slices.Sorted(maps.Keys(byZone)) {
		text, err := xml.MarshalIndent(d.compose(day.Prices, zone, currency, byZone[zone]), "", "  ")
		if err != nil {
			return err
		}
		file, err := atomicfile.Create(filepath.Join(d.dir, fmt.Sprintf("a44_%s_%s.xml", day.Prices[0].Day, fileName(zone))), 0o644)
		if err != nil {
			return err
		}
		d.files = append(d.files, file)
		fmt.Fprintf(file, "%s%s\n", xml.Header, text)
		if err := file.Finish(); err != nil {
			return err
		}
	}
	return nil
}

func (d *documents) compose(periods []*schemas.Prices, zone, currency string, runs []run) document {
	first := periods[0]
	last := periods[len(periods)-1]
	party := code{schemeEIC, cmp.Or(d.options.Sender, shorten(first.Market, maxPartyRunes))}
	area := code{schemeEIC, cmp.Or(d.options.EIC[zone], shorten(zone, maxAreaRunes))}
	doc := document{
		ID: digest(fmt.Sprint(party, area, currency, runs))[:32], Revision: 1, Type: typePrices,
		Sender: party, SenderRole: roleOperator, Receiver: party, ReceiverRole: roleReceiver,
		Created:  first.Start.UTC().Format(time.RFC3339), // not the clock, so that an export can be repeated
		Interval: interval{minute(first.Start), minute(last.End)},
		Series: series{
			ID: "1", AuctionType: auctionImplicit, BusinessType: businessSpot, In: area, Out: area, Contract: contractDaily,
			Currency: currency, Measure: "MWH", CurveType: curveFixedBlocks, Runs: runs,
		},
	}
	if checkEIC(area.Value) != nil {
		doc.Series.Reason = &reason{reasonComplement, "The domain is no EIC. It stands for the zone " + zone}
	}
	return doc
}

// runsOf returns each zone's prices, times the factor.
func runsOf(periods []*schemas.Prices, factor *big.Rat) map[string][]run {
	byZone := map[string][]run{}
	for _, p := range periods {
		start := minute(p.Start)
		end := minute(p.End)
		for _, z := range p.Zones {
			price, ok := new(big.Rat).SetString(string(z.Price))
			if !ok {
				continue
			}
			runs := byZone[z.Zone]
			if len(runs) == 0 || runs[len(runs)-1].Interval.End != start {
				runs = append(runs, run{Interval: interval{Start: start}, Resolution: fmt.Sprintf("PT%.0fM", p.End.Sub(p.Start).Minutes())})
			}
			price.Mul(price, factor)
			places, _ := price.FloatPrec() // exact, for a decimal
			last := &runs[len(runs)-1]
			last.Interval.End = end
			last.Points = append(last.Points, point{Position: len(last.Points) + 1, Price: price.FloatString(places)})
			byZone[z.Zone] = runs
		}
	}
	return byZone
}

func minute(t time.Time) string { return t.UTC().Format("2006-01-02T15:04Z") }

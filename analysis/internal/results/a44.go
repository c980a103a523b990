package results

import (
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/gridclear/gridclear/schemas"
)

// documentName matches the name of an A44 document, with its day and its zone.
var documentName = regexp.MustCompile(`^a44_(\d{4}-\d\d-\d\d)_(.+)\.xml$`)

// A document is the part of an A44 document that places its prices.
type document struct {
	Start  instant `xml:"period.timeInterval>start"`
	End    instant `xml:"period.timeInterval>end"`
	Reason string  `xml:"TimeSeries>Reason>text"`
	Runs   []struct {
		Start      instant `xml:"timeInterval>start"`
		Resolution string  `xml:"resolution"`
		Points     []struct {
			Position int    `xml:"position"`
			Price    string `xml:"price.amount"`
		} `xml:"Point"`
	} `xml:"TimeSeries>Period"`
}

type instant struct{ time.Time }

func (i *instant) UnmarshalText(text []byte) (err error) {
	i.Time, err = time.Parse("2006-01-02T15:04Z", string(text))
	return err
}

var resolutions = map[string]time.Duration{"PT15M": 15 * time.Minute, "PT30M": 30 * time.Minute, "PT60M": time.Hour}

func (f *Folder) readDocuments(g *gatherer) error {
	for _, path := range f.documents {
		if err := readDocument(path, g); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

func readDocument(path string, g *gatherer) error {
	name := documentName.FindStringSubmatch(filepath.Base(path))
	if err := g.begin(schemas.Day(name[1])); err != nil {
		return err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var doc document
	if err := xml.Unmarshal(text, &doc); err != nil {
		return err
	}
	// The file's name may have changed the zone's, which a document without a code gives in full.
	_, zone, isNamed := strings.Cut(doc.Reason, "It stands for the zone ")
	if !isNamed {
		zone = name[2]
	}
	g.day.Start = doc.Start.Time
	g.day.End = doc.End.Add(-time.Minute)
	for _, run := range doc.Runs {
		length, known := resolutions[run.Resolution]
		if !known {
			return fmt.Errorf("the resolution %.40q is not PT15M, PT30M or PT60M", run.Resolution)
		}
		for _, point := range run.Points {
			price, err := schemas.ParseDecimal(point.Price)
			if err != nil {
				return err
			}
			start := run.Start.Add(time.Duration(point.Position-1) * length)
			if start.Before(g.day.Start) || start.After(g.day.End) {
				return fmt.Errorf("position %d lies outside the day", point.Position)
			}
			g.day.Prices = append(g.day.Prices, Price{Period: 1 + int(start.Sub(g.day.Start)/length), Zone: zone, Start: start, Price: price})
		}
	}
	return nil
}

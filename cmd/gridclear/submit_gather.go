package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/ingest/folder"
	"github.com/gridclear/gridclear/schemas"
)

type bookKey struct {
	day         schemas.Day
	participant string
}

// A delivery is all that goes to one participant's book for one day.
type delivery struct {
	bookKey
	parcels []parcel
	// portfolio holds its rows of order files, if it has any.
	portfolio *folder.Portfolio
	// sources wait to be joined into one replacement.
	sources []orderSource
}

// A parcel is a submission to send.
type parcel struct {
	body []byte
	// explain names the place in the user's file that a rejection is about.
	explain func(error) error
	// isStaged marks a replacement's part that is not the last, and so changes nothing yet.
	isStaged bool
}

type orderSource struct {
	schemas.Submission
	explain func(error) error
}

// gather reads everything before anything is sent.
func (f *submitFlags) gather(cmd *cobra.Command, paths []string) error {
	switch {
	case f.cancelAll && len(paths) > 0:
		return errors.New("--cancel-all takes no file: to put a file in the place of what stands, use --replace")
	case f.cancelAll:
		return f.addJSON("--cancel-all", []byte(`{"replace":true}`))
	case len(paths)+len(f.cancel) == 0:
		return errors.New("give a file to submit, or --cancel or --cancel-all")
	case len(f.cancel) > 0:
		body, _ := json.Marshal(schemas.Submission{Cancel: f.cancel}) // it has only strings
		if err := f.addJSON("--cancel", body); err != nil {
			return err
		}
	}
	tables, err := eachJSON(cmd, paths, f.addJSON)
	if err != nil {
		return err
	}
	f.read.tables.options.Day = string(f.day)
	if err := f.eachPortfolio(cmd, tables, f.participant, f.addPortfolio); err != nil {
		return err
	}
	for _, d := range f.deliveries {
		if err := d.addReplacement(d.sources...); err != nil {
			return err
		}
	}
	return nil
}

func (f *submitFlags) delivery(key bookKey) *delivery {
	if f.byBook[key] == nil {
		f.byBook[key] = &delivery{bookKey: key}
		f.deliveries = append(f.deliveries, f.byBook[key])
	}
	return f.byBook[key]
}

func (f *submitFlags) addJSON(source string, body []byte) error {
	if f.day == "" || f.participant == "" {
		return errors.New("JSON, --cancel and --cancel-all need --day and --participant, or a participant's credential for the latter")
	}
	d := f.delivery(bookKey{schemas.Day(f.day), f.participant})
	explain := func(err error) error { return fmt.Errorf("%s: %w", source, err) }
	if !f.replace && len(body) <= ingest.MaxSubmissionBytes {
		d.parcels = append(d.parcels, parcel{body: body, explain: explain})
		return nil
	}
	s, err := ingest.ParseSubmission(body)
	switch {
	case !f.replace && !s.Replace:
		return fmt.Errorf("%s: a submission may have at most %d bytes: send it in parts, or with --replace", source, ingest.MaxSubmissionBytes)
	case err != nil:
		return explain(err)
	case len(s.Cancel) > 0 || s.Parts != 0:
		return fmt.Errorf("%s: a whole book has only orders, and no cancel or parts", source)
	case !f.replace:
		return d.addReplacement(orderSource{s, explain})
	case len(s.Orders) == 0 && !s.Replace:
		return fmt.Errorf("%s has no orders: to empty a day, use --cancel-all", source)
	}
	d.sources = append(d.sources, orderSource{s, explain})
	return nil
}

func (f *submitFlags) addPortfolio(day schemas.Day, p *folder.Portfolio) error {
	d := f.delivery(bookKey{day, p.Participant})
	d.portfolio = p
	if f.replace {
		d.sources = append(d.sources, orderSource{schemas.Submission{Orders: p.Orders}, p.Explain})
		return nil
	}
	batches, err := ingest.Batch(p.Participant, p.Orders, ingest.MaxSubmissionBytes)
	for _, batch := range batches {
		d.parcels = append(d.parcels, parcel{body: batch.Body, explain: p.Explain})
	}
	return err
}

// addReplacement joins sources into one book, if there are any. It keeps the submission id of a lone one.
func (d *delivery) addReplacement(sources ...orderSource) error {
	if len(sources) == 0 {
		return nil
	}
	whole := sources[0].Submission
	for _, other := range sources[1:] {
		whole = schemas.Submission{Orders: slices.Concat(whole.Orders, other.Orders)}
	}
	explain := func(err error) error {
		var rejected *schemas.RejectedError
		isAtFault := func(o schemas.OrderSpec) bool { return errors.As(err, &rejected) && o.ID == rejected.Order }
		at := slices.IndexFunc(sources, func(s orderSource) bool { return slices.ContainsFunc(s.Orders, isAtFault) })
		return sources[max(at, 0)].explain(err)
	}
	parts, err := ingest.Replacement(d.participant, whole.ID, whole.Orders)
	for i, part := range parts {
		d.parcels = append(d.parcels, parcel{part.Body, explain, i < len(parts)-1})
	}
	return err
}

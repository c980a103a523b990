package export

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
)

// CheckZones refuses a code in [Options.EIC] for a zone that is not among these, since the
// zone that was meant would get none.
func CheckZones(codes map[string]string, zones []string) error {
	for _, zone := range slices.Sorted(maps.Keys(codes)) {
		if !slices.Contains(zones, zone) {
			return fmt.Errorf("there is no zone %.40s: the zones are %.400s", zone, strings.Join(zones, ", "))
		}
	}
	return nil
}

// listedCurrencies are those of release 92 of ENTSO-E's code list, against which the schema
// of a document is validated.
var listedCurrencies = strings.Fields("BAM BGN CHF CZK DKK EUR GBP HRK HUF ISK LEK LTL MKD NOK PLN RON RSD SAR SEK SKK TRY UAH USD")

// warn tells [Options.Warn] of each file that Commit is about to remove, and of documents
// that will not be valid.
func (f *Folder) warn() error {
	tell := f.documents.options.Warn
	if tell == nil {
		return nil
	}
	var refusals []error
	for _, t := range f.tables {
		if _, err := os.Lstat(t.path); err != nil || t.isKept() {
			continue
		}
		why := "this run has no such rows"
		if t.withheld {
			why = "it is private, and this export is public"
		}
		refusals = append(refusals, tell(fmt.Sprintf("this run removes %s, which an earlier run left: %s", t.path, why)))
	}
	if currency := f.documents.currency; currency != "" && !slices.Contains(listedCurrencies, currency) {
		const warning = "the A44 documents are in %s, which ENTSO-E's list of currencies lacks, so they fail its schema"
		refusals = append(refusals, tell(fmt.Sprintf(warning, currency)))
	}
	return errors.Join(refusals...)
}

// Package dialect says how a table is written, where its file does not show that.
package dialect

// Options settle what a file leaves ambiguous. Each is empty if the user did not say.
type Options struct {
	// Curves picks the rows of a file that has both "offered" and "matched" curves.
	Curves string
	// Decimal is the decimal mark: "point" or "comma".
	Decimal string
	// Dates is the order of a date's parts: "dmy", "mdy" or "ymd".
	Dates string
	// Encoding names the code page of text that is not Unicode.
	Encoding string
	// Sheet picks among a workbook's sheets, if several hold such a table.
	Sheet string
	// Day is the delivery day of a table of orders that has no column for it.
	Day string
	// Note is told of each choice that the user may want to check.
	Note func(string)
}

package engine

import "github.com/gridclear/gridclear/coupling"

// couple clears a book, and does not check the result.
var couple = coupling.Clear

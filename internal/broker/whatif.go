package broker

import (
	"fmt"

	"github.com/gridclear/gridclear/schemas"
)

// CheckWhatIfSize returns a [*schemas.WhatIfError] if a request of this length is too large.
func CheckWhatIfSize(bytes int) error {
	if bytes <= schemas.MaxWhatIfBytes {
		return nil
	}
	message := fmt.Sprintf("the request is too large: a what-if may have %d bytes", schemas.MaxWhatIfBytes)
	return &schemas.WhatIfError{Version: schemas.Version, Code: 413, Message: message}
}

package auction

import "github.com/gridclear/gridclear/schemas"

// Locate is [schemas.Curve.Locate].
func Locate(curve *schemas.Curve, price schemas.Price) int { return curve.Locate(price) }

// Open returns what [Curves] does, or no curves if that fails.
func Open(book *schemas.Book) (a struct{ Curves []schemas.Curve }) {
	a.Curves, _ = Curves(book)
	return a
}

package booktest

import "github.com/gridclear/gridclear/schemas"

// PriceRanges returns each zone's lowest and highest equilibrium price, by trying
// all prices. The book must be tiny, with steps only and no slope or loss.
func PriceRanges(book *schemas.Book) (low, high map[string]schemas.Price) {
	prices := map[string]schemas.Price{}
	low = map[string]schemas.Price{}
	high = map[string]schemas.Price{}
	least := int64(-1)
	var try func(zones []string)
	try = func(zones []string) {
		if len(zones) > 0 {
			for p := book.Limits.Floor; p <= book.Limits.Cap; p++ {
				prices[zones[0]] = p
				try(zones[1:])
			}
			return
		}
		s := surplus(book, prices)
		for zone, p := range prices {
			if least < 0 || s < least {
				low[zone] = p
				high[zone] = p
			} else if s == least {
				low[zone] = min(low[zone], p)
				high[zone] = max(high[zone], p)
			}
		}
		if least < 0 || s < least {
			least = s
		}
	}
	try(book.Zones)
	return low, high
}

// surplus is what orders and links would gain at the prices. By duality, it is
// least at the equilibrium prices.
func surplus(book *schemas.Book, prices map[string]schemas.Price) (total int64) {
	for _, order := range book.Orders {
		for _, step := range order.Steps {
			if step.Pricing == schemas.AnyPrice {
				step.Price = book.Limits.Of(order.Side)
			}
			margin := prices[order.Zone] - step.Price
			if order.Side == schemas.Buy {
				margin = -margin
			}
			total += int64(max(0, margin)) * int64(step.Quantity)
		}
	}
	for _, link := range book.Links {
		total += int64(max(0, prices[link.To]-prices[link.From]-link.Tariff)) * int64(link.Capacity)
	}
	return total
}

package orderbook

// Standing counts the participants who have standing orders, and those orders.
func (a *Accounts) Standing() (participants, orders int) {
	for _, account := range a.byParticipant {
		count := len(account.Orders())
		orders += count
		if count > 0 {
			participants++
		}
	}
	return participants, orders
}

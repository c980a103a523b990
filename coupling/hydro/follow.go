package hydro

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// Follow is like [Spread], but takes the allocations in place of finding them. They are in the
// order of [Result.Plants], and only Volumes and Steps are read. The steps must add up to
// the volumes. Whether those are valid is left to the checker.
func Follow(day Day, given []Allocation) (*Result, error) {
	if err := day.check(); err != nil {
		return nil, err
	}
	plants := day.emptyAllocations()
	if len(given) != len(plants) {
		return nil, errors.New("the hydro orders do not each have an allocation")
	}
	for i := range plants {
		plant := &plants[i]
		if err := given[i].check(day.Periods); err != nil {
			return nil, fmt.Errorf("hydro order %s: %w", plant.Order.ID, err)
		}
		plant.Volumes = given[i].Volumes
		plant.Steps = given[i].Steps
		plant.Unplaced = energy(plant.Order) - sum(plant.Volumes)
	}
	markets := make([]periodMarket, len(day.Periods))
	for i, period := range day.Periods {
		markets[i].book = period.Book
	}
	return commit(markets, plants), nil
}

// check verifies that the steps spend the volumes, in the periods that have them.
func (a *Allocation) check(periods []Period) error {
	if len(a.Volumes) != len(periods) {
		return errors.New("the volumes do not have the day's periods")
	}
	var running, stepped []int
	for i, volume := range a.Volumes {
		if volume < 0 {
			return errors.New("a volume is negative")
		}
		if volume > 0 {
			running = append(running, periods[i].Book.Period)
		}
	}
	var spent schemas.Power
	for _, step := range a.Steps {
		if step.Volume <= 0 {
			return errors.New("a step spends nothing")
		}
		spent += step.Volume
		stepped = append(stepped, step.Periods...)
	}
	slices.Sort(stepped)
	if spent != sum(a.Volumes) || !slices.Equal(slices.Compact(stepped), running) {
		return errors.New("the steps do not add up to the volumes")
	}
	return nil
}

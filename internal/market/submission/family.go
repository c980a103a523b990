package submission

import (
	"slices"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

// maxFamilyDepth bounds the generations of a family of blocks.
const maxFamilyDepth = 100

// Generation counts a block's ancestors, given each child's parent. It stops beyond any valid family, and so on a loop.
func Generation(parents map[string]string, id string) (n int) {
	for ; parents[id] != "" && n <= maxFamilyDepth; id = parents[id] {
		n++
	}
	return n
}

// A member is a standing block's place in its family. Members keep how many generations lie below
// them, so a valid submission is checked without a look at the blocks that it leaves alone.
type member struct {
	id       string
	parent   *member
	children map[*member]struct{}
	// below counts the children by their height. Its last count is not 0.
	below []int
}

// height returns the number of generations below a member.
func (m *member) height() int { return len(m.below) }

func (m *member) parentID() string {
	if m.parent == nil {
		return ""
	}
	return m.parent.id
}

// recount moves a child from one height to another, where -1 is none, and tells the ancestors if that changes their heights.
func (m *member) recount(from, to int) {
	for ; m != nil && from != to; m = m.parent {
		before := m.height()
		if to >= 0 {
			m.below = append(m.below, make([]int, max(0, to+1-before))...)
			m.below[to]++
		}
		if from >= 0 {
			m.below[from]--
		}
		for m.height() > 0 && m.below[m.height()-1] == 0 {
			m.below = m.below[:m.height()-1]
		}
		from, to = before, m.height()
	}
}

func (m *member) leaveParent() {
	if m.parent != nil {
		delete(m.parent.children, m)
		m.parent.recount(m.height(), -1)
		m.parent = nil
	}
}

func (m *member) join(parent *member) {
	if parent.children == nil {
		parent.children = map[*member]struct{}{}
	}
	m.parent = parent
	parent.children[m] = struct{}{}
	parent.recount(-1, m.height())
}

// families holds an account's blocks by id.
type families map[string]*member

// A familyChange is what a submission would do to them.
type familyChange struct {
	standing families
	// parents has the parent's id, or nothing, of each block that is placed. gone has the blocks that go and do not come again.
	parents map[string]string
	gone    map[string]bool
}

// planBlocks checks that every block would still have its ancestors.
func (c *Change) planBlocks(standing families) *schemas.RejectedError {
	c.family = familyChange{standing: standing, parents: map[string]string{}, gone: map[string]bool{}}
	for _, old := range c.removed {
		if old.Kind == schemas.KindBlock {
			c.family.gone[old.ID] = true
		}
	}
	for i := range c.orders {
		if order := &c.orders[i]; order.Kind == schemas.KindBlock {
			c.family.parents[order.ID] = order.Terms.Parent
			delete(c.family.gone, order.ID)
		}
	}
	suspects := c.family.suspects()
	slices.Sort(suspects) // of several faults, the first by id is named
	for _, id := range slices.Compact(suspects) {
		if fault := c.family.check(id); fault != nil {
			return fault
		}
	}
	return nil
}

// parent returns the id of a block's parent after the change, and whether the block would stand.
func (c *familyChange) parent(id string) (string, bool) {
	if parent, placed := c.parents[id]; placed {
		return parent, true
	}
	if m := c.standing[id]; m != nil && !c.gone[id] {
		return m.parentID(), true
	}
	return "", false
}

func (c *familyChange) touches(id string) bool {
	_, placed := c.parents[id]
	return placed || c.gone[id]
}

// suspects lists all blocks that could be the first at fault: those placed, those left without a parent, those
// on a loop, and those pushed too far down.
func (c *familyChange) suspects() (ids []string) {
	for id := range c.gone {
		first := "" // each is at fault, so no other can be named
		for child := range c.standing[id].children {
			if (first == "" || child.id < first) && !c.touches(child.id) {
				first = child.id
			}
		}
		if first != "" {
			ids = append(ids, first)
		}
	}
	for id := range c.parents {
		ids = append(ids, id)
		if m := c.standing[id]; m != nil && m.height() > 0 {
			generation, loop := c.trace(id)
			ids = append(ids, loop...)
			ids = c.tooDeep(ids, m, generation)
		}
	}
	return ids
}

// trace returns a block's generation, counted from the first that has no parent or lies on a loop.
// If the block is on the loop itself, it returns that too. It gives up on a line that is too long for either.
func (c *familyChange) trace(id string) (generation int, loop []string) {
	var line []string
	places := map[string]int{}
	for len(line) <= 2*maxFamilyDepth {
		parent, stands := c.parent(id)
		place, again := places[id]
		switch {
		case !stands:
			return len(line), nil
		case again && len(line)-place > maxFamilyDepth:
			return len(line), nil
		case again && place == 0:
			return 1, line
		case again:
			return place + 1, nil
		}
		places[id] = len(line)
		line = append(line, id)
		id = parent
	}
	return len(line), nil
}

// tooDeep appends the untouched descendants of a member that would lie beyond the last generation.
func (c *familyChange) tooDeep(ids []string, m *member, generation int) []string {
	if generation+m.height() <= maxFamilyDepth {
		return ids
	}
	for child := range m.children {
		if c.touches(child.id) {
			continue
		}
		if generation >= maxFamilyDepth {
			ids = append(ids, child.id)
		}
		ids = c.tooDeep(ids, child, generation+1)
	}
	return ids
}

// check returns a block's own fault. An ancestor that lacks its parent, or lies on a loop, has the fault instead.
func (c *familyChange) check(id string) *schemas.RejectedError {
	own, _ := c.parent(id)
	block := id
	for range maxFamilyDepth {
		parent, _ := c.parent(block)
		_, stands := c.parent(parent)
		switch {
		case parent == "" || !stands && block != id:
			return nil
		case !stands:
			return about(id, Reject("parent", "%s is missing: it is not one of this participant's blocks", parent))
		case parent == id:
			return about(id, Reject("parent", "%s leads back to this block: the parents form a loop", own))
		}
		block = parent
	}
	ancestor := block
	for range maxFamilyDepth {
		ancestor, _ = c.parent(ancestor)
		if ancestor == block {
			return nil
		}
	}
	return about(id, Reject("parent", "makes a family of more than %d generations", maxFamilyDepth))
}

// apply makes a change without faults, and returns the families. All blocks leave their parents
// before any joins a new one, so there is never a loop.
func (c *familyChange) apply() families {
	f := c.standing
	for id := range c.gone {
		f[id].leaveParent()
		delete(f, id)
	}
	for id, parent := range c.parents {
		if f == nil {
			f = families{}
		}
		switch m := f[id]; {
		case m == nil:
			m = &member{id: strings.Clone(id)} // or it would keep its submission's other ids
			f[m.id] = m
		case m.parentID() != parent:
			m.leaveParent()
		}
	}
	for id, parent := range c.parents {
		if m := f[id]; parent != "" && m.parent == nil {
			m.join(f[parent])
		}
	}
	return f
}

package submission

import (
	"maps"
	"slices"

	"github.com/gridclear/gridclear/schemas"
)

// maxFamilyDepth bounds the generations of a family of blocks.
const maxFamilyDepth = 100

// planBlocks checks that every block would still have its ancestors.
func (c *Change) planBlocks() *schemas.RejectedError {
	touched := slices.ContainsFunc(c.removed, func(o *schemas.Order) bool { return o.Kind == schemas.KindBlock })
	for i := range c.orders {
		touched = touched || c.orders[i].Kind == schemas.KindBlock
	}
	if !touched {
		return nil
	}
	standing := c.blocks
	c.blocks = make(map[string]*schemas.Order, len(standing))
	maps.Copy(c.blocks, standing)
	for _, old := range c.removed {
		delete(c.blocks, old.ID)
	}
	for i := range c.orders {
		if order := &c.orders[i]; order.Kind == schemas.KindBlock {
			c.blocks[order.ID] = order
		}
	}
	var first *schemas.RejectedError // by id, since a map has no order
	for id := range c.blocks {
		if fault := c.checkAncestors(id); fault != nil && (first == nil || fault.Order < first.Order) {
			first = fault
		}
	}
	return first
}

func (c *Change) checkAncestors(id string) *schemas.RejectedError {
	block := c.blocks[id]
	for range maxFamilyDepth {
		switch parent := block.Terms.Parent; {
		case parent == "":
			return nil
		case c.blocks[parent] == nil:
			return about(block.ID, Reject("parent", "%s is missing: it is not one of this participant's blocks", parent))
		case parent == id:
			return about(id, Reject("parent", "%s leads back to this block: the parents form a loop", c.blocks[id].Terms.Parent))
		default:
			block = c.blocks[parent]
		}
	}
	for ancestor, n := c.blocks[block.Terms.Parent], 0; ancestor != nil && n < maxFamilyDepth; n++ {
		if ancestor == block {
			return nil // the block hangs from a loop, whose members report it
		}
		ancestor = c.blocks[ancestor.Terms.Parent]
	}
	return about(id, Reject("parent", "makes a family of more than %d generations", maxFamilyDepth))
}

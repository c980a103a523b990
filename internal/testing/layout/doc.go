// Package layout has no code. Its tests hold the module to its structural rules:
// imports run one way, what is exported is listed in api.txt and stays, and a line holds one thought.
package layout

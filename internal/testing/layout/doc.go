// Package layout has no code. Its tests hold the module to its structural rules:
// imports run one way, what is exported is listed in api.txt and stays, a line holds one thought,
// and every link of a Markdown file leads somewhere.
package layout

// Package layout has no code. Its tests hold the module to its two structural rules:
// imports run one way, and what is exported is listed in api.txt and stays.
package layout

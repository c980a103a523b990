version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - errorlint
    - gocritic
    - lll
    - misspell
    - nilerr
    - predeclared
    - revive
    - unconvert
    - wastedassign
  exclusions:
    rules:
      # Tests hold whole events and files as single strings.
      - path: _test\.go
        linters: [lll]
  settings:
    gocritic:
      disable-all: true
      enabled-checks: [assignOp, badCond, dupBranchBody, dupCase, dupSubExpr, elseif, initClause, offBy1, singleCaseSwitch, unslice]
    lll:
      line-length: 140
    staticcheck:
      checks: [all, -QF1008]
    errcheck:
      # Output goes to a buffer whose flush reports the error.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true

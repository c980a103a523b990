package jobs

// For the tests outside the package, which may import replay.
var (
	ServeWhatIfAt = (*Pipeline).serveWhatIfAt
	ParseWhatIf   = parseWhatIf
)

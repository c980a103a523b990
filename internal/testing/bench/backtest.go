package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gridclear/gridclear/schemas"
)

func (b *bench) backtest() ([]row, error) {
	italy, err := b.backtestItaly()
	if err != nil {
		return nil, err
	}
	year, err := b.backtestYear()
	return []row{italy, year}, err
}

// writeBattery writes a store of 500 MW and four hours, for some days, into a folder of its own.
// It returns the file. The empty day is every day.
func (b *bench) writeBattery(zone string, days ...schemas.Day) (string, error) {
	var text strings.Builder
	text.WriteString("day,period,zone,side,price,quantity,kind,id,max_mw,efficiency\n")
	for _, day := range days {
		fmt.Fprintf(&text, "%s,,%s,sell,0,2000,storage,battery,500,0.88\n", day, zone)
	}
	dir, err := os.MkdirTemp(b.dir, "battery")
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, "orders.csv")
	return path, os.WriteFile(path, []byte(text.String()), 0o600)
}

func (b *bench) backtestItaly() (row, error) {
	italy := filepath.Join(b.data, "italy")
	var days []schemas.Day
	for i := range 10 {
		days = append(days, schemas.Day("2025-04-01").Add(i))
	}
	battery, err := b.writeBattery("NORD", days...)
	if err != nil {
		return row{}, err
	}
	reference := filepath.Join(b.tools, "reference.py")
	figures, err := medians(b.runs, func(int) ([]float64, error) {
		ours, err := b.execute(b.binary, "backtest", italy, "--orders", battery, "--out", filepath.Join(b.dir, "out"))
		before, err2 := b.execute(b.python, reference, italy)
		after, err3 := b.execute(b.python, reference, italy, filepath.Dir(battery))
		return []float64{ours.seconds, before.seconds + after.seconds}, errors.Join(err, err2, err3)
	})
	if err != nil {
		return row{}, err
	}
	const work = "`backtest --out` of a battery on ten Italian days, the whole process"
	return faster(work, figures[0], "two runs of reference.py", figures[1], 5), nil
}

func (b *bench) backtestYear() (row, error) {
	year := filepath.Join(b.dir, "year")
	defer func() { _ = os.RemoveAll(year) }()
	battery, err := b.writeBattery("TOKYO", "")
	if err := errors.Join(err, b.repeatJEPX(year, 365)); err != nil {
		return row{}, err
	}
	figures, err := medians(min(3, b.runs), func(int) ([]float64, error) {
		run, err := b.execute(b.binary, "backtest", year, "--orders", battery, "--out", filepath.Join(b.dir, "out"))
		return []float64{run.seconds, run.peak}, err
	})
	if err != nil {
		return row{}, err
	}
	took := figures[0]
	peak := figures[1]
	return row{
		"`backtest --out` of a battery on 365 JEPX days from the exchange's files", seconds(took) + " in " + mebibytes(peak), "",
		"30 s in 500 MiB", took < 30 && peak < 500<<20,
	}, nil
}

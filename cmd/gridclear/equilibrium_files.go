package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gridclear/gridclear/internal/codec/csvout"
	"github.com/gridclear/gridclear/internal/market/totals"
	"github.com/gridclear/gridclear/schemas"
)

// conductColumns tell the variants of --compare apart.
const conductColumns = ",strategy,trader,split"

// equilibriumFiles are the files of --out. Each row starts with the period.
var equilibriumFiles = []struct {
	name, columns string
	rows          func(equilibriumRows)
}{
	{"nodes", "node,price,consumption,generation,trader_sales,distribution_loss,energy,wheeling,markup," +
		"transmission_tariff,transmission_loss_tariff,distribution_tariff,distribution_loss_tariff,supply_tariff," +
		"loss_price,angle" + conductColumns, equilibriumRows.nodes},
	{"companies", "company,generation,profit,revenue,cost,sales,day_ahead_sales,loss_sales," +
		"reserve_up,reserve_down,share,markup,lerner" + conductColumns, equilibriumRows.companies},
	{"interfaces", "from,to,flow,loss,shadow_price" + conductColumns, equilibriumRows.interfaces},
	{"units", "unit,company,node,output,reserve_up,reserve_down" + conductColumns + ",marginal_cost,cost,fixed_cost", equilibriumRows.units},
	{"sales", "company,node,sales" + conductColumns, equilibriumRows.sales},
	{"groups", "node,group,consumption" + conductColumns, equilibriumRows.groups},
	{"demand", "node,group,alpha,beta,observations,r_squared,rmse" + conductColumns, equilibriumRows.demand},
	{"periods", "hhi,consumer_surplus,reserve_up,reserve_up_price,reserve_up_multiplier," +
		"reserve_down,reserve_down_price,reserve_down_multiplier,residual" + conductColumns, equilibriumRows.period},
}

func writeEquilibria(dir string, results []*schemas.Equilibrium) error {
	fixedCosts := totals.OfEquilibrium(results[0].Periods...).FixedCost > 0
	for _, file := range equilibriumFiles {
		header := strings.Split("period,"+file.columns, ",")
		if fixedCosts && file.name == "companies" {
			header = append(header, "fixed_cost")
		}
		err := csvout.File(filepath.Join(dir, "equilibrium_"+file.name+".csv"), header, func(w *csvout.Writer) {
			for _, result := range results {
				for i := range result.Periods {
					file.rows(equilibriumRows{w, &result.Periods[i], result.Conduct, fixedCosts})
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// equilibriumRows writes the rows of one period.
type equilibriumRows struct {
	w       *csvout.Writer
	p       *schemas.EquilibriumPeriod
	conduct schemas.Conduct
	// fixedCosts says that some unit has one, so that the companies have a column for it.
	fixedCosts bool
}

func (r equilibriumRows) start(names ...string) {
	r.w.Int(r.p.Period)
	r.w.Text(names...)
}

func (r equilibriumRows) figures(figures ...schemas.Figure) {
	const places = 6
	for _, figure := range figures {
		r.w.Floats(places, float64(figure))
	}
}

func (r equilibriumRows) end(figures ...schemas.Figure) {
	r.figures(figures...)
	r.conductThen()
}

// conductThen ends a row with the conduct, and the figures that follow it.
func (r equilibriumRows) conductThen(figures ...schemas.Figure) {
	r.w.Text(string(r.conduct.Strategy), strconv.FormatBool(r.conduct.Trader))
	r.w.Int(r.conduct.Split)
	r.figures(figures...)
	r.w.End()
}

func (r equilibriumRows) nodes() {
	for _, n := range r.p.Nodes {
		r.start(n.Node)
		r.end(n.Price, n.Consumption, n.Generation, n.TraderSales, n.DistributionLoss, n.Energy, n.Wheeling, n.Markup,
			n.TransmissionTariff, n.TransmissionLossTariff, n.DistributionTariff, n.DistributionLossTariff, n.SupplyTariff, n.LossPrice, n.Angle)
	}
}

// companies writes a row for each part of a company that is split.
func (r equilibriumRows) companies() {
	for _, whole := range r.p.Companies {
		c := totals.Part(whole, r.conduct.Split)
		var fixed []schemas.Figure
		if r.fixedCosts {
			fixed = append(fixed, c.FixedCost)
		}
		for part := range r.conduct.Split {
			name := c.Company
			if r.conduct.Split > 1 {
				name = fmt.Sprintf("%s/%d", name, part+1)
			}
			r.start(name)
			r.figures(c.Generation, c.Profit, c.Revenue, c.Cost, c.Sales, c.DayAheadSales, c.LossSales,
				c.ReserveUp, c.ReserveDown, c.Share, c.Markup, c.Lerner)
			r.conductThen(fixed...)
		}
	}
}

func (r equilibriumRows) interfaces() {
	for _, l := range r.p.Interfaces {
		r.start(l.From, l.To)
		r.end(l.Flow, l.Loss, l.ShadowPrice)
	}
}

func (r equilibriumRows) units() {
	for _, u := range r.p.Units {
		r.start(u.Unit, u.Company, u.Node)
		r.figures(u.Output, u.ReserveUp, u.ReserveDown)
		r.conductThen(u.MarginalCost, u.Cost, u.FixedCost)
	}
}

func (r equilibriumRows) sales() {
	for _, c := range r.p.Companies {
		for i, sales := range c.NodeSales {
			r.start(c.Company, r.p.Nodes[i].Node)
			r.end(sales)
		}
	}
}

func (r equilibriumRows) groups() {
	for _, n := range r.p.Nodes {
		for _, g := range n.Groups {
			r.start(n.Node, g.Group)
			r.end(g.Consumption)
		}
	}
}

func (r equilibriumRows) demand() {
	const slopePlaces = 9 // all that an event has: a large region's slope is a few thousandths
	for _, line := range totals.DemandLines(*r.p) {
		r.start(line.Node, line.Group)
		r.figures(line.Alpha)
		r.w.Floats(slopePlaces, float64(line.Beta))
		r.w.Int(line.Observations)
		r.end(line.RSquared, line.RMSE)
	}
}

func (r equilibriumRows) period() {
	up := r.p.ReserveUp
	down := r.p.ReserveDown
	r.start()
	r.figures(r.p.HHI, r.p.ConsumerSurplus, up.Volume, up.Price, up.Multiplier, down.Volume, down.Price, down.Multiplier)
	r.w.Numbers(r.p.Residual)
	r.end()
}

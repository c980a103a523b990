package desk_test

import (
	"flag"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"github.com/gridclear/gridclear/ingest"
	"github.com/gridclear/gridclear/internal/broker/access"
	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/pipeline"
	"github.com/gridclear/gridclear/publish"
	"github.com/gridclear/gridclear/schemas"
)

var screenshots = flag.String("screenshots", "", "save pictures of the desk's page in this `folder`")

// startSealedMarket returns a market with credentials, and the token of its participant sunco.
func startSealedMarket(t *testing.T) (*market, string) {
	dir := t.TempDir()
	roster := must(access.Open(dir))
	sunco := access.Holder{Role: access.Participant, Market: "default", Name: "sunco"}
	must(0, roster.Issue(sunco))
	roster.IssueToken(sunco)
	must(roster.Save())
	conn, stop := markettest.Start(schemas.Setup{Rules: schemas.DefaultRules(), Links: []schemas.LinkSpec{{From: "NORTH", To: south, Capacity: "150"}}})
	site := must(pipeline.NewSite(conn, "default", pipeline.SiteOptions{Credentials: dir}))
	m := &market{httptest.NewServer(site), t, must(ingest.NewClient(conn, "default")), must(publish.NewReader(conn, "default"))}
	t.Cleanup(func() {
		_ = m.Config.Close()
		m.Close()
		stop()
	})
	return m, strings.TrimSpace(string(must(os.ReadFile(filepath.Join(dir, sunco.TokenFile())))))
}

// enter replaces the text of a field.
func (b *tab) enter(selector, text string) {
	b.MustElement(selector).MustSelectAllText().MustInput(text)
}

// forget drops the console's lines, and the requests, that have any of these texts.
func (b *tab) forget(texts ...string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	isMeant := func(line string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(line, text) })
	}
	b.errors = slices.DeleteFunc(b.errors, isMeant)
	b.requests = slices.DeleteFunc(b.requests, isMeant)
}

// look checks that the page fits a wide and a narrow screen, and saves each in light and dark if that is asked for.
func (b *tab) look(name string) {
	b.t.Helper()
	for _, width := range []int{380, 1400} {
		b.MustSetViewport(width, 1000, 1, false)
		b.MustEval(`() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))`)
		if b.MustEval(`() => document.documentElement.scrollWidth > innerWidth`).Bool() {
			b.t.Errorf("%s is wider than a screen of %d", name, width)
		}
		for _, theme := range []string{"dark", "light"} {
			if *screenshots != "" {
				b.MustEval(`(theme) => document.documentElement.dataset.theme = theme`, theme)
				b.MustScreenshotFullPage(filepath.Join(*screenshots, fmt.Sprintf("%s-%d-%s.png", name, width, theme)))
			}
		}
	}
}

func TestADeskTradesOnThePage(t *testing.T) {
	m, token := startSealedMarket(t)
	m.submit(firstDay)
	m.finish(firstDay)
	m.submit(secondDay)
	b := browse(t, strings.Replace(m.URL, "//", "//any:"+token+"@", 1)+"/view/sign-in") // as if typed into the browser's prompt
	b.MustNavigate(m.URL + "/#day=" + string(secondDay))
	b.sees("#empty", "The gate is open")
	b.sees("#closure", "The operator closes it")
	b.sees("#capacities", "NORTH → "+south+" 150 150")
	b.sees("#last-note", "1 Apr 2025, EUR/MWh")
	b.sees("#last-legend", "NORTH")
	b.look("before")

	b.enter("#secret", "wrong")
	b.Keyboard.MustType(input.Enter)
	b.sees("#desk-trouble", "not known")
	b.enter("#secret", token)
	b.Keyboard.MustType(input.Enter)
	b.sees("#who", "sunco")
	b.sees("#book", "You have no orders")

	const header = "id,period,zone,side,price,quantity\n"
	b.enter("#pasted", header+"sun,18,NORTH,sell,9999,5")
	b.click("#submit")
	b.sees("#receipt", "line 2: order sun: price 9999 is above the cap")
	b.enter("#pasted", header+"sun,18,NORTH,sell,1,5")
	b.click("#check")
	b.sees("#receipt", "Would be accepted Nothing was sent")
	b.sees("#book", "You have no orders")
	b.click("#submit")
	b.sees("#receipt", "You now have 1 order with 1 step.")
	b.sees("#book", "sun 18 NORTH sell 1.00 5 MW")
	b.enter("#pasted", header+"moon,19,NORTH,sell,2,5")
	b.click("#replace")
	b.click("#submit")
	b.sees("#book", "Volume moon 19")
	b.sees("#book-note", "1 order with")
	b.MustEval(`() => { window.confirm = () => true }`)
	b.click("#cancel-all")
	b.sees("#book", "You have no orders")

	file := filepath.Join(t.TempDir(), "book.csv")
	rows := "sun-18,18,S,sell,30,40,,\nsun-18,18,S,sell,55,10,,\nslip,18,S,sell,1,900,,\nload,17,S,buy,,5,,\nnight,1,S,sell,20,8,block,0.5\nnight,2,S,sell,20,9,block,\n"
	must(0, os.WriteFile(file, []byte(strings.Replace(header, "\n", ",kind,min_ratio\n", 1)+strings.ReplaceAll(rows, ",S,", ","+south+",")), 0o600))
	b.MustElement("#upload").MustSetFiles(file)
	b.click("#submit")
	b.sees("#book-note", "4 orders with 6 steps")
	b.sees("#book", "night block, min_ratio 0.5 1–2")
	b.click(`[data-cancel="slip"]`)
	b.sees("#book-note", "3 orders with 5 steps")
	b.look("open")

	m.finish(secondDay)
	b.sees("#money", "Sold 40 MWh Bought 5 MWh Received 1,820.00 EUR Paid 227.50 EUR You get 1,592.50 EUR")
	b.MustReload()
	b.sees("#fills", "40 of 50 45.50 1,820.00 partial")
	b.click(`#fills [data-period="18"]`)
	b.sees("#period-title", "Period 18")
	b.sees("#curves-legend", "Your orders")
	if marks := b.MustEval(`() => document.querySelectorAll("#curves .line.own").length`).Int(); marks != 2 {
		t.Errorf("%d steps are marked on the curves, want 2", marks)
	}
	b.look("cleared")

	b.click("#sign-out")
	b.sees("#trading", "(hidden)")
	if b.MustEval(`() => sessionStorage.length > 0 || /sun-18|secretco/.test(document.body.textContent) || !!document.querySelector("img, .own")`).Bool() {
		t.Error("the page has kept something of a desk's, or took a name for markup")
	}
	b.forget("status of 401", "status of 422", "/view/sign-in", "/favicon.ico")
	b.quiet(m.URL)
}

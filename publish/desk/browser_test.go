package desk_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/internal/testing/datatest"
)

// A tab is a page in headless Chromium.
type tab struct {
	*rod.Page
	t *testing.T

	mu               sync.Mutex
	errors, requests []string
}

// browse opens a page in Chromium.
func browse(t *testing.T, url string) *tab {
	t.Helper()
	if testing.Short() {
		t.Skip("this starts a browser")
	}
	path, err := exec.LookPath("chromium")
	if err != nil {
		datatest.Missing(t, "chromium")
	}
	chromium := launcher.New().Bin(path).Leakless(false).NoSandbox(os.Geteuid() == 0).
		Set("disable-gpu").Set("disable-quic").Set("disable-component-update").
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	control, err := chromium.Launch()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { chromium.Kill(); chromium.Cleanup() })
	browser := rod.New().ControlURL(control).Context(t.Context()).WithPanic(func(cause any) { t.Fatal(cause) }).MustConnect()
	b := &tab{Page: browser.MustPage().Timeout(brokertest.Patience), t: t}
	note := func(list *[]string, text string) {
		b.mu.Lock()
		defer b.mu.Unlock()
		*list = append(*list, text)
	}
	go b.EachEvent(
		func(e *proto.RuntimeExceptionThrown) {
			note(&b.errors, fmt.Sprint(e.ExceptionDetails.Exception.Description))
		},
		func(e *proto.RuntimeConsoleAPICalled) { note(&b.errors, fmt.Sprint(e.Type, e.Args)) },
		func(e *proto.LogEntryAdded) { note(&b.errors, e.Entry.Text+" "+e.Entry.URL) },
		func(e *proto.NetworkRequestWillBeSent) { note(&b.requests, e.Request.URL) },
	)()
	b.MustSetViewport(1400, 1600, 1, false).MustNavigate(url).MustWaitLoad()
	return b
}

// sees waits until an element is shown with the text.
func (b *tab) sees(selector, text string) {
	b.t.Helper()
	const shown = `(selector) => { const e = document.querySelector(selector); return e?.checkVisibility() ? (e.innerText ?? e.textContent).replace(/\s+/g, " ") : "(hidden)" }`
	var got string
	defer func() {
		if !strings.Contains(got, text) {
			b.t.Logf("%s shows %q, and the console %q", selector, got, b.errors)
		}
	}()
	brokertest.Eventually(b.t, selector+" shows "+text, func() bool {
		got = b.MustEval(shown, selector).Str()
		return strings.Contains(got, text)
	})
}

// click clicks where an element is, whether or not it is drawn again meanwhile.
func (b *tab) click(selector string) {
	b.t.Helper()
	at := b.MustEval(`(selector) => {
		const e = document.querySelector(selector);
		e.scrollIntoView({block: "center", inline: "center"});
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	}`, selector).Arr()
	b.Mouse.MustMoveTo(at[0].Num(), at[1].Num()).MustClick(proto.InputMouseButtonLeft)
}

// quiet fails the test if the console shows anything, or if the page has asked for
// anything outside its own place.
func (b *tab) quiet(place string) {
	b.t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, text := range b.errors {
		b.t.Errorf("the console shows: %s", text)
	}
	for _, url := range b.requests {
		if !strings.HasPrefix(url, place) && !strings.HasPrefix(url, "data:") {
			b.t.Errorf("the page asked for %s", url)
		}
	}
}

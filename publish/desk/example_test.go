package desk_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/gridclear/gridclear/internal/testing/markettest"
	"github.com/gridclear/gridclear/publish/desk"
	"github.com/gridclear/gridclear/schemas"
)

// The page and the API go under a path of one's own server.
func ExampleNew() {
	conn, stop := markettest.Start(schemas.Setup{Rules: schemas.DefaultRules()}) // stands in for nats.Connect
	defer stop()

	page, err := desk.New(conn, "default")
	if err != nil {
		log.Fatal(err)
	}
	routes := http.NewServeMux()
	routes.Handle("/auction/", http.StripPrefix("/auction", page))

	answer := httptest.NewRecorder()
	routes.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/auction/api/days", nil))
	fmt.Print(answer.Code, " ", answer.Body)
	// Output: 200 []
}

package catalog

import (
	"reflect"

	"github.com/gridclear/gridclear/schemas"
)

// A day's decoded results lie in a publish.Results. That type is above this package, so
// its fields are reached by name. Each holds a pointer to a body, or a list of such, and a
// test in package publish holds them to the declarations.

// Store puts a decoded body into its field of a *publish.Results.
func (r Result) Store(results any, stage schemas.Stage, body any) {
	field := r.field(results, stage)
	value := reflect.ValueOf(body)
	if field.Kind() == reflect.Slice {
		value = reflect.Append(field, value)
	}
	field.Set(value)
}

// load returns the bodies that [Result.Store] put there.
func (r Result) load(results any, stage schemas.Stage) []any {
	field := r.field(results, stage)
	if field.IsNil() {
		return nil
	}
	if field.Kind() != reflect.Slice {
		return []any{field.Interface()}
	}
	list := make([]any, field.Len())
	for i := range list {
		list[i] = field.Index(i).Interface()
	}
	return list
}

func (r Result) field(results any, stage schemas.Stage) reflect.Value {
	return reflect.ValueOf(results).Elem().FieldByName(r.Fields[stage])
}

// dayBodies are what a table is made of: a day's decoded events, by stage.
type dayBodies map[schemas.Stage][]any

// bodiesIn returns the public bodies in a *publish.Results, and the private ones if asked.
func bodiesIn(results any, private bool) dayBodies {
	day := dayBodies{}
	for _, r := range Results {
		if !r.Public() && !private {
			continue
		}
		for stage := range r.Fields {
			day[stage] = append(day[stage], r.load(results, stage)...)
		}
	}
	return day
}

// atStage returns a day's bodies of one type and stage, in the order of their events.
func atStage[T any](day dayBodies, stage schemas.Stage) []*T {
	var found []*T
	for _, body := range day[stage] {
		if body, ok := body.(*T); ok {
			found = append(found, body)
		}
	}
	return found
}

// final returns a day's final bodies of one type.
func final[T any](day dayBodies) []*T { return atStage[T](day, schemas.StageFinal) }

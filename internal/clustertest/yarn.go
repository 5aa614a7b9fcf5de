package clustertest

import (
	"encoding/json"
	"errors"
	"net/http"
	"testing"
)

// Application is what the ResourceManager tells of one.
type Application struct{ State, FinalStatus, Queue, ApplicationTags string }

// Lookup asks the test cluster's ResourceManager about an application.
func Lookup(t testing.TB, id string) Application {
	t.Helper()
	Dir(t)
	request, err := http.NewRequest(http.MethodGet, "http://127.0.0.1:8088/ws/v1/cluster/apps/"+id, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Accept", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	var answer struct{ App Application }
	if err := errors.Join(json.NewDecoder(response.Body).Decode(&answer), response.Body.Close()); err != nil {
		t.Fatal(err)
	}
	return answer.App
}

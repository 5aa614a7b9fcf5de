package clustertest

import (
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"strings"
	"testing"
)

// Application is what the ResourceManager tells of one.
type Application struct{ State, FinalStatus, Queue, ApplicationTags, AMHostHTTPAddress string }

// Lookup asks the test cluster's ResourceManager about an application.
func Lookup(t testing.TB, id string) Application {
	t.Helper()
	Dir(t)
	host, _ := os.Hostname() // the ResourceManager is on the driver's
	request, err := http.NewRequest(http.MethodGet, "http://"+host+":8088/ws/v1/cluster/apps/"+id, nil)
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

// History returns the last event of an application's history as JSON. It has the job's counters.
func History(t testing.TB, id string) string {
	t.Helper()
	files := "/tmp/hadoop-yarn/staging/history/done_intermediate/*/" + strings.Replace(id, "application", "job", 1) + "*.jhist"
	events := strings.TrimSpace(Run(t, "hadoop", "fs", "-cat", files))
	return events[strings.LastIndexByte(events, '\n')+1:]
}

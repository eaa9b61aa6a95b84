// What only the Go client has to get right. ROLEGATE_ENDPOINT names a server with the default policy.
package arguments

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/rolegate/rolegate/clients/go/rolegate"
	pb "github.com/rolegate/rolegate/clients/go/rolegatev1"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func connect(batching bool) *rolegate.Client {
	options := rolegate.Options{Token: os.Getenv("ROLEGATE_TOKEN"), Batching: batching}
	return must(rolegate.New(os.Getenv("ROLEGATE_ENDPOINT"), options))
}

func asksForText(err error) bool {
	var failure *rolegate.Error
	return errors.As(err, &failure) && failure.Reason == "INVALID_FIELD" && strings.Contains(failure.Message, "as text")
}

func TestANumberThatMayHaveBeenRoundedIsRefused(t *testing.T) {
	for _, batching := range []bool{false, true} {
		client := connect(batching)
		for _, each := range []struct {
			value     any
			isRefused bool
		}{
			{int64(1<<53 - 1), false},
			{"9007199254740993", false},
			{int64(1<<53 + 1), true},
			{int64(-1<<53 - 1), true},
			{[]any{map[string]any{"id": uint64(1 << 63)}}, true},
		} {
			context := must(structpb.NewStruct(map[string]any{"id": each.value}))
			_, err := client.CheckWith(t.Context(), &pb.CheckRequest{Subject: "user:pat", Permission: "owner", Resource: "tenant:t", Context: context})
			if asksForText(err) != each.isRefused || (err != nil) != each.isRefused {
				t.Errorf("%v: %v", each.value, err)
			}
		}
	}
}

func TestAnImportWithSuchANumberCannotBeFinished(t *testing.T) {
	condition := &pb.Condition{Name: "any", Context: must(structpb.NewStruct(map[string]any{"id": int64(1<<53 + 1)}))}
	write := &pb.Change_Write{Write: &pb.Relationship{Subject: "user:pat", Relation: "owner", Resource: "tenant:t", Condition: condition}}
	stream := must(connect(false).Import(t.Context()))
	for _, part := range []*pb.ImportRequest{{Rows: []*pb.ImportRow{{Change: &pb.Change{Kind: write}}}}, {Last: true}} {
		if err := stream.Send(part); !asksForText(err) {
			t.Errorf("%v: %v", part, err)
		}
	}
	if _, err := stream.CloseAndRecv(); err == nil {
		t.Error("the import was finished")
	}
}

func TestAGuardChecksNoNameThatWasMadeOfNothing(t *testing.T) {
	client := connect(false)
	request := httptest.NewRequest("GET", "/", nil)
	nobody := fmt.Sprint("user:", request.Context().Value(t))
	nowhere := fmt.Sprint("tenant:", request.Context().Value(t))
	for _, grant := range [][2]string{{"user:pat", "tenant:7"}, {nobody, "tenant:7"}, {"user:pat", nowhere}} {
		must(client.AssignRole(t.Context(), &pb.AssignRoleRequest{AsOperator: true, Subject: grant[0], Role: "owner", Resource: grant[1]}))
	}
	for _, each := range []struct {
		need   rolegate.Need
		status int
	}{
		{rolegate.Permission("user:pat", "owner", "tenant:7"), 200},
		{rolegate.Permission(nobody, "owner", "tenant:7"), 401},
		{rolegate.Permission("user:pat", "owner", nowhere), 400},
		{rolegate.Permission("user:pat", "owner", "tenant:"+request.PathValue("absent")), 400},
		{rolegate.Malformed(), 400},
	} {
		reply := httptest.NewRecorder()
		guard := client.Guard(func(*http.Request) rolegate.Need { return each.need })
		guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})).ServeHTTP(reply, request)
		if reply.Code != each.status {
			t.Errorf("%v: got %d, want %d", each.need.Check, reply.Code, each.status)
		}
	}
}

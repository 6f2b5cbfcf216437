package etcd

import (
	"context"
	"os"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

func TestPutGetAndWatch(t *testing.T) {
	client, err := clientv3.New(clientv3.Config{Endpoints: []string{os.Getenv("STUBWIRE_GRPC_ENDPOINT")}})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()

	watch := client.Watch(ctx, "colour", clientv3.WithCreatedNotify())
	if first := <-watch; !first.Created {
		t.Fatalf("the watch was not created: %v", first.Err())
	}
	for _, pair := range [][2]string{{"shape", "round"}, {"colour", "green"}} {
		if _, err := client.Put(ctx, pair[0], pair[1]); err != nil {
			t.Fatal(err)
		}
	}

	got, err := client.Get(ctx, "colour")
	if err != nil || len(got.Kvs) != 1 || string(got.Kvs[0].Value) != "green" || got.Kvs[0].ModRevision != 3 {
		t.Errorf("got %v, %v; want green at revision 3", got, err)
	}
	if missing, err := client.Get(ctx, "size"); err != nil || missing.Count != 0 {
		t.Errorf("got %v, %v; want nothing", missing, err)
	}
	if seen := <-watch; len(seen.Events) != 1 || string(seen.Events[0].Kv.Value) != "green" {
		t.Errorf("the watch saw %v, %v; want green", seen.Events, seen.Err())
	}
}

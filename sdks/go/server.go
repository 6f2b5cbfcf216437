package stubwire

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
)

const serveFlags = "serve --db :memory: --host 127.0.0.1 --http-port 0 --grpc-port 0 --drain-ms 0 --stop-with-stdin"

type server struct {
	control
	// source is the workspace that new ones start from, if there is one.
	source string
	// stdin is that of our own server, which stops when it closes. Held here, it closes only when this process ends.
	stdin io.Closer
}

var sharedServer = sync.OnceValues(func() (server, error) {
	var s server
	var err error
	s.adminToken = os.Getenv("STUBWIRE_ADMIN_TOKEN")
	if s.url = strings.TrimRight(os.Getenv("STUBWIRE_HTTP_URL"), "/"); s.url != "" {
		s.source = os.Getenv("STUBWIRE_WORKSPACE_ID")
	} else if s.url, s.stdin, err = start(); err != nil {
		return s, err
	}
	if s.source != "" {
		return s, nil
	}
	if _, err = s.send("GET", "/default", nil); isWorkspaceGone(err) {
		return s, nil
	}
	s.source = "default"
	return s, err
})

func start() (url string, stdin io.Closer, err error) {
	command := exec.Command(cmp.Or(os.Getenv("STUBWIRE_BIN"), "stubwire"), strings.Fields(serveFlags)...)
	stdin, inErr := command.StdinPipe()
	stdout, outErr := command.StdoutPipe()
	command.Stderr = command.Stdout
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return "", nil, fmt.Errorf("%w; set STUBWIRE_BIN to the command, or STUBWIRE_HTTP_URL to a server", err)
	}
	output := bufio.NewReader(stdout)
	var earlier strings.Builder
	for {
		line, err := output.ReadString('\n')
		var listening struct {
			URL string `json:"http_url"`
		}
		if json.Unmarshal([]byte(line), &listening) == nil && listening.URL != "" {
			go relay(io.MultiReader(strings.NewReader(earlier.String()), output))
			return listening.URL, stdin, nil
		}
		earlier.WriteString(line)
		if err != nil {
			return "", nil, fmt.Errorf("the server did not start (%v):\n%s", command.Wait(), &earlier)
		}
	}
}

func relay(output io.Reader) {
	_, _ = io.Copy(os.Stderr, output)
}

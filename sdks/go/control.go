package stubwire

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
)

// Tests often replace http.DefaultTransport.
var client = &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: 16}}

type control struct{ url, adminToken string }

type refusal struct{ Code, Message, Pointer string }

func (r *refusal) Error() string {
	if r.Pointer == "" {
		return r.Message
	}
	return fmt.Sprintf("%s (at %s)", r.Message, r.Pointer)
}

func isWorkspaceGone(err error) bool {
	var refused *refusal
	return errors.As(err, &refused) && refused.Code == "workspace_not_found"
}

// send gives the body of a success, or of a failed verification. The path follows /api/v1/workspaces.
func (c control) send(verb, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequest(verb, c.url+"/api/v1/workspaces"+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.adminToken != "" {
		request.Header.Set("Authorization", "Bearer "+c.adminToken)
	}
	response, err := client.Do(request)
	if err != nil {
		// The wrapper's text has the URL, and so the workspace's key.
		return nil, fmt.Errorf("cannot reach the server at %s: %w", c.url, errors.Unwrap(err))
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode < 300 || response.StatusCode == http.StatusExpectationFailed {
		return text, err
	}
	var reply struct{ Error *refusal }
	if json.Unmarshal(text, &reply) != nil || reply.Error == nil {
		return nil, fmt.Errorf("%s answered %s, and not as Stubwire does", c.url, response.Status)
	}
	return nil, reply.Error
}

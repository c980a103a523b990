package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"flag"
	"fmt"
	"log"
	"math/big"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/gridclear/gridclear/internal/testing/brokertest"
)

// natsServer is nats-server's own program, so that outside brokers are real
// processes, started from real configuration files.
func natsServer() {
	options, err := server.ConfigureOptions(flag.CommandLine, os.Args[1:], nil, nil, nil)
	if err != nil {
		log.Fatal(err)
	}
	s, err := server.NewServer(options)
	if err != nil {
		log.Fatal(err)
	}
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
}

// An outside is a nats-server process that can be killed and started again.
type outside struct {
	dir, name, address string
	env                []string
	cmd                *exec.Cmd
}

func (o *outside) start(t *testing.T) {
	t.Helper()
	o.cmd = exec.Command("nats-server", "-c", "server.conf", "-l", o.name+".log")
	o.cmd.Dir, o.cmd.Env, o.cmd.Stderr = o.dir, append(os.Environ(), o.env...), os.Stderr
	if err := o.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(o.kill)
	brokertest.Eventually(t, o.name+" listens", func() bool {
		conn, err := net.Dial("tcp", o.address)
		return err == nil && conn.Close() == nil
	})
}

func (o *outside) kill() {
	// It may have ended.
	_ = o.cmd.Process.Kill()
	_ = o.cmd.Wait()
}

// freeAddress returns a loopback address that nothing listens on. Its port lies below
// those that the system hands out, so it stays free while a process restarts.
func freeAddress(t *testing.T) string {
	t.Helper()
	for range 100 {
		port, _ := rand.Int(rand.Reader, big.NewInt(12000))
		if listener, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", 20000+port.Int64())); err == nil && listener.Close() == nil {
			return listener.Addr().String()
		}
	}
	t.Fatal("no port is free")
	return ""
}

func writeFile(t *testing.T, content string, path ...string) string {
	t.Helper()
	name := filepath.Join(path...)
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// startOutside starts one server in dir, with more lines of configuration.
func startOutside(t *testing.T, dir, jetstream, more string) *outside {
	t.Helper()
	o := &outside{dir: dir, name: "nats", address: freeAddress(t)}
	writeFile(t, fmt.Sprintf("listen: %q\njetstream {store_dir: store, sync_interval: always\n%s}\n%s\n", o.address, jetstream, more), dir, "server.conf")
	o.start(t)
	return o
}

// startCluster starts three servers from the configuration in deploy, in a folder
// that has credentials. It returns them, and the flags that reach them.
func startCluster(t *testing.T, dir string) (servers []*outside, urls, authority string) {
	t.Helper()
	writeFile(t, readFile(t, "../../deploy/nats/server.conf"), dir, "server.conf")
	authority = writeCertificate(t, filepath.Join(dir, "tls"))
	routes := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	var list []string
	for i := range routes {
		o := &outside{dir: dir, name: fmt.Sprint("nats-", i+1), address: freeAddress(t)}
		for key, value := range map[string]string{
			"NAME": o.name, "LISTEN": o.address, "STORE": o.name, "CLUSTER_LISTEN": routes[i],
			"ROUTE_1": "nats://" + routes[(i+1)%3], "ROUTE_2": "nats://" + routes[(i+2)%3],
		} {
			o.env = append(o.env, fmt.Sprintf("NATS_%s=%q", key, value))
		}
		o.start(t)
		servers, list = append(servers, o), append(list, "tls://"+o.address)
	}
	return servers, strings.Join(list, ","), authority
}

// writeCertificate writes server.pem and server.key for loopback, and returns
// ca.pem, which is the same certificate.
func writeCertificate(t *testing.T, dir string) string {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
		KeyUsage:    x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	if err != nil {
		t.Fatal(err)
	}
	secret, err := x509.MarshalECPrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	public := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))
	writeFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: secret})), dir, "server.key")
	writeFile(t, public, dir, "server.pem")
	return writeFile(t, public, dir, "ca.pem")
}

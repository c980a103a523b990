package input

import "io"

// aheadBytes is how much is unpacked ahead of the reader.
const aheadBytes = 256 << 10

// An ahead reads on another core while its caller works on what came before. It
// starts only once a chunk has been used up, so a look at a file's head costs nothing.
type ahead struct {
	io.ReadCloser
	// direct counts the bytes that were read before it started.
	direct int
	// One buffer is read while the other is filled.
	current chunk
	next    chan chunk // nil unless a read is under way
}

type chunk struct {
	buffer, unread []byte
	err            error
}

func (a *ahead) Read(p []byte) (int, error) {
	if a.direct < aheadBytes {
		n, err := a.ReadCloser.Read(p)
		a.direct += n
		return n, err
	}
	for len(a.current.unread) == 0 {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.next == nil {
			a.fill(nil)
		}
		used := a.current.buffer
		a.current = <-a.next
		a.next = nil
		if a.current.err == nil {
			a.fill(used)
		}
	}
	n := copy(p, a.current.unread)
	a.current.unread = a.current.unread[n:]
	return n, nil
}

func (a *ahead) fill(buffer []byte) {
	next := make(chan chunk, 1)
	a.next = next
	go func() {
		c := chunk{buffer: buffer}
		if buffer == nil {
			c.buffer = make([]byte, aheadBytes)
		}
		for len(c.unread) < aheadBytes && c.err == nil {
			var n int
			n, c.err = a.ReadCloser.Read(c.buffer[len(c.unread):])
			c.unread = c.buffer[:len(c.unread)+n]
		}
		next <- c
	}()
}

func (a *ahead) Close() error {
	if a.next != nil {
		<-a.next
		a.next = nil
	}
	return a.ReadCloser.Close()
}

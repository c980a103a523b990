package history_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gridclear/gridclear/internal/broker"
	"github.com/gridclear/gridclear/internal/testing/brokertest"
	"github.com/gridclear/gridclear/pipeline"
)

var (
	trials    = flag.Int("trials", 20, "how many data folders TestAnyDamage damages")
	firstSeed = flag.Uint64("seed", 1, "the seed of its first trial")
	onCluster = flag.Bool("cluster", false, "damage one server of three, and not a single one")
)

// How a trial can end.
const (
	healed   = "healed by the restart"
	named    = "had the undamaged results, and verify named the server"
	rebuilt  = "failed by name, and was rebuilt by repair"
	restored = "failed by name, and was restored from a backup"
)

// Whatever happens to one file, a restart gives the undamaged results or a named failure, and never another price.
func TestAnyDamage(t *testing.T) {
	t.Parallel()
	count := *trials
	if testing.Short() {
		count = min(count, 4)
	}
	var mu sync.Mutex
	endings := map[string]int{}
	t.Cleanup(func() { t.Logf("of %d trials: %v", count, endings) })
	for seed := *firstSeed; seed < *firstSeed+uint64(count); seed++ {
		t.Run(fmt.Sprint("seed-", seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 0))
			s, sc := damaged(t, *onCluster, func(sc *scene, f folder) { t.Log(seed, harmAtRandom(random, sc, f)) })
			ending := s.recover(sc)
			t.Log(ending)
			mu.Lock()
			defer mu.Unlock()
			endings[ending]++
		})
	}
}

// harmAtRandom damages one file or one stream's folder, and says how. Most files are small
// and hold settings, so half of the trials draw from those with the streams' messages.
func harmAtRandom(random *rand.Rand, sc *scene, f folder) string {
	paths := slices.DeleteFunc(f.paths(), func(path string) bool { return len(f[path].Data) == 0 })
	if random.IntN(2) == 0 {
		paths = slices.DeleteFunc(paths, func(path string) bool {
			return !strings.HasSuffix(path, ".blk") || !strings.Contains(path, "/streams/")
		})
	}
	file := paths[random.IntN(len(paths))]
	size := len(f[file].Data)
	var harm string
	switch random.IntN(4) {
	case 0:
		bit := random.IntN(8 * size)
		f.flipBit(file, bit)
		harm = fmt.Sprintf("bit %d flipped in %s", bit, file)
	case 1:
		size = random.IntN(size)
		f.cut(file, size)
		harm = fmt.Sprintf("%s cut to %d bytes", file, size)
	case 2:
		f.putBack(file, nil)
		harm = file + " deleted"
	default:
		if path.Base(path.Dir(file)) == "msgs" && random.IntN(2) == 0 {
			file = streamOf(file)
		}
		age := random.IntN(len(sc.older))
		f.putBack(file, sc.older[age])
		harm = fmt.Sprintf("%s put back from copy %d", file, age)
	}
	if random.IntN(4) == 0 { // the broker then has to read its blocks again, and cuts each at its first fault
		for _, other := range f.paths() {
			if strings.HasSuffix(other, "index.db") {
				delete(f, other)
			}
		}
		harm += ", and no index, as after a kill"
	}
	return harm
}

// recover starts a damaged site, closes its days, and takes the steps that an operator would.
func (s *site) recover(sc *scene) (ending string) {
	s.start()
	s.wantClosed(first)
	s.close(second, third)
	s.awaitSummaries(first, revised)
	if s.cluster { // a reader may meet a replica that is behind or damaged, and ask again
		brokertest.Eventually(s.t, "the results are whole", func() bool { return s.whole(sc, first, revised) })
		brokertest.Eventually(s.t, "the results are whole", func() bool { return s.whole(sc, second, third) })
		found := s.verify()
		for line := range strings.Lines(found) {
			wantText(s.t, line, "server nats-")
		}
		if found != "" {
			return named
		}
		return healed
	}
	whole := s.whole(sc, days...)
	if s.verify() == "" {
		if !whole { // only a revision that is being cleared again may be missing
			s.wantSound(sc)
		}
		return healed
	}
	ending = rebuilt
	if s.repair(pipeline.RepairOptions{}) != "" {
		ending = restored
		if left := s.repair(sc.fromBackup()); left != "" {
			s.t.Fatalf("a backup has left: %s", left)
		}
	}
	s.wantSound(sc)
	s.wantSoundBackup(sc)
	return ending
}

// wantSoundBackup checks that a repaired market, whose files still hold the damage, can be backed up and restored.
func (s *site) wantSoundBackup(sc *scene) {
	var backup bytes.Buffer
	s.check(broker.Backup(s.ctx, &backup, s.market))
	s.stop()
	s.dir = s.t.TempDir()
	s.connect()
	_, err := broker.Restore(s.ctx, s.conn, bytes.NewReader(backup.Bytes()), int64(backup.Len()), 1)
	s.check(err)
	s.wantSound(sc)
}

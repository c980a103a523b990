package layout_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	repository := os.DirFS("../../..")
	pages := markdownFiles(t, repository)
	if !slices.Contains(pages, "README.md") || !slices.Contains(pages, "docs/reference/README.md") {
		t.Fatalf("the pages found are %v", pages)
	}
	for _, page := range pages {
		for _, target := range deadLinks(t, repository, page) {
			t.Errorf("%s: %s leads nowhere", page, target)
		}
	}
}

func TestDeadLinksAreToldFromLiveOnes(t *testing.T) {
	const live = "[a](b/c.md) [a](b/c.md#the-ram-été) [a](b/c.md#twice-1) [a](#top) [a](b) [a](https://example.org/x.md) `x[i](y)`\n"
	const dead = "[a](c.md) ![a](b/c.png) [a](b/c.md#comment) [a](b/c.md#twice-2) [a](#twice) [a](../a.md)\n\n[a]: gone.md\n"
	files := fstest.MapFS{
		"a.md":   {Data: []byte("# Top\n" + live + dead)},
		"b/c.md": {Data: []byte("# The `ram`, été\n## Twice\n```sh\n# comment\n```\n## Twice\n")},
	}
	want := []string{"c.md", "b/c.png", "b/c.md#comment", "b/c.md#twice-2", "#twice", "../a.md", "gone.md"}
	if got := deadLinks(t, files, "a.md"); !slices.Equal(got, want) {
		t.Errorf("the dead links are %q, and should be %q", got, want)
	}
}

func TestTheIndexListsEveryPageOfTheReference(t *testing.T) {
	reference := os.DirFS("../../../docs/reference")
	index := prose(t, reference, "README.md")
	pages, _ := fs.Glob(reference, "*.md") // the pattern is sound
	for _, page := range pages {
		if page != "README.md" && !strings.Contains(index, "]("+page+")") {
			t.Errorf("docs/reference/README.md lacks %s", page)
		}
	}
}

// markdownFiles returns all pages, but for those in folders that .gitignore names.
func markdownFiles(t *testing.T, repository fs.FS) (pages []string) {
	t.Helper()
	ignored := append(strings.Fields(prose(t, repository, ".gitignore")), ".git", "node_modules")
	err := fs.WalkDir(repository, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		covers := func(pattern string) bool {
			pattern = strings.TrimSuffix(pattern, "/")
			return pattern == entry.Name() || pattern == "/"+name
		}
		if entry.IsDir() && slices.ContainsFunc(ignored, covers) {
			return fs.SkipDir
		}
		if path.Ext(name) == ".md" {
			pages = append(pages, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

var (
	codeBlock = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	codeSpan  = regexp.MustCompile("`[^`\n]*`")
	// linkTarget matches an inline link or image, or a link's definition.
	linkTarget  = regexp.MustCompile(`(?m)(?:\]\(|^\[[^\]]+\]: +)([^)\s]+)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

// prose returns a page's text without its blocks of code.
func prose(t *testing.T, files fs.FS, page string) string {
	t.Helper()
	text, err := fs.ReadFile(files, page)
	if err != nil {
		t.Fatal(err)
	}
	return codeBlock.ReplaceAllString(string(text), "")
}

// deadLinks returns a page's links to files or headings that do not exist. It does not follow those to other sites.
func deadLinks(t *testing.T, files fs.FS, page string) (dead []string) {
	t.Helper()
	text := codeSpan.ReplaceAllString(prose(t, files, page), "")
	for _, match := range linkTarget.FindAllStringSubmatch(text, -1) {
		target := match[1]
		if strings.Contains(target, ":") {
			continue
		}
		file, anchor, _ := strings.Cut(target, "#")
		if file == "" {
			file = path.Base(page)
		}
		file = path.Join(path.Dir(page), file)
		_, err := fs.Stat(files, file)
		if err != nil || anchor != "" && !slices.Contains(anchors(prose(t, files, file)), anchor) {
			dead = append(dead, target)
		}
	}
	return dead
}

// anchors returns what may follow # in a link to a page, as GitHub names its headings.
func anchors(page string) (names []string) {
	earlier := map[string]int{}
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		name := strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")
		if earlier[name] == 0 {
			names = append(names, name)
		} else {
			names = append(names, fmt.Sprintf("%s-%d", name, earlier[name]))
		}
		earlier[name]++
	}
	return names
}

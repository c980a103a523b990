package codepage

import (
	"slices"
	"strings"
	"testing"
)

// samples holds, for each code page, the names of some files.
var samples = map[string][]string{
	"windows-1252": {
		"Compañía", "Zürich", "Malmö,Tromsø,Genève,España", "Sjælland,Århus", "São Paulo,Paraná", "Électricité,Rhône", "Città,Forlì",
		"Süd,Österreich", "SØR,ØST", "Þjórsá,Búrfell",
	},
	"windows-1251": {
		"Південь,Сонячна станція,Міські мережі", "Південь,Північ", "Захід,Схід", "Київ", "Север,Юг", "Центр,Урал", "Сибирь", "Москва",
		"ЦЕНТР,СИБИРЬ", "Братская ГЭС,ТЭЦ-2", "север,восток", "София,Пловдив", "Београд,Ђердап", "ОЕС України,Бурштин",
	},
	"windows-1250": {
		"Łódź", "Północ,Południe", "Kraków,Gdańsk,Śląsk", "Plzeň,Třebíč,Ústí,Dětmarovice,Počerady,Mělník,Příbram", "Bełchatów,Połaniec",
	},
	"windows-1253": {"Αθήνα,Κρήτη", "Βορράς,Νότος", "Θεσσαλονίκη", "ΚΡΗΤΗ,ΑΤΤΙΚΗ,ΠΕΛΟΠΟΝΝΗΣΟΣ,ΜΑΚΕΔΟΝΙΑ"},
	"windows-1254": {"İstanbul,Eskişehir,Muğla,Şanlıurfa,Çankırı,Diyarbakır,Balıkesir"},
	"windows-1257": {"Rīga,Liepāja,Pļaviņas,Ķegums,Rēzekne,Jēkabpils"},
	"windows-1255": {"צפון,דרום,ירושלים,חברת החשמל"},
	"windows-1256": {"الشمال,الجنوب,شركة الكهرباء"},
	"windows-874":  {"ภาคเหนือ,ภาคใต้,การไฟฟ้า"},
	"shift_jis":    {"ガス", "東京,関西", "北海道", "名古屋,福岡"},
	"gbk":          {"华北,华东", "广东,深圳", "国家电网", "内蒙古,黑龙江"},
	"big5":         {"北部,南部", "台灣電力"},
	"euc-kr":       {"수도권,제주", "한국전력", "서울,부산"},
	"macintosh":    {"Zürich,Genève,Malmö,Köln"},
	"cp850":        {"Zürich,Genève,Malmö,Köln"},
	"cp866":        {"Север,Восток,Сибирь"},
	"koi8-u":       {"Север,Восток,Сибирь"},
}

func encoded(t testing.TB, name, text string) []string {
	t.Helper()
	at := slices.IndexFunc(pages, func(p page) bool { return p.name == name })
	raw, err := pages[at].encoding.NewEncoder().String(text)
	if err != nil {
		t.Fatalf("%s in %s: %v", text, name, err)
	}
	return strings.Split(raw, ",")
}

func TestNamesShowTheirCodePage(t *testing.T) {
	for name, files := range samples {
		for _, text := range files {
			got := Guess(encoded(t, name, text))
			want := strings.ReplaceAll(text, ",", "\n")
			// Many Western names are valid in a neighbouring code page too. It is enough that theirs leads.
			if len(got) == 0 || got[0].text != want || len(got) > 1 && name != Western {
				t.Errorf("%s in %s is read as %v", text, name, got)
			}
		}
	}
}

func TestOneNameIsSeldomReadAsAnotherScript(t *testing.T) {
	count := 0
	var wrong []string
	for name, files := range samples {
		for text := range strings.SplitSeq(strings.Join(files, ","), ",") {
			got := Guess(encoded(t, name, text))
			count++
			if len(got) == 1 && got[0].text != text {
				wrong = append(wrong, text+" as "+got[0].text)
			}
		}
	}
	if len(wrong) > count/25 {
		t.Errorf("of %d names, these are misread with confidence: %q", count, wrong)
	}
	t.Log(count, wrong)
}

func TestDamagedTextHasNoReading(t *testing.T) {
	for _, text := range []string{"\xebaé", "Zürich\xff", "Півден\xd1", "東京電\xe5\x8a"} {
		if got := Guess([]string{text}); len(got) > 0 {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func FuzzGuess(f *testing.F) {
	f.Add("\xcf\xb3\xe2\xe4\xe5\xed\xfc")
	f.Fuzz(func(t *testing.T, text string) {
		for _, r := range Guess([]string{text}) {
			if strings.ContainsRune(r.text, '\ufffd') {
				t.Fatalf("%q is read as %v", text, r)
			}
		}
	})
}

package codepage

import (
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// Western is the name of the code page of Western Europe and the Americas.
const Western = "windows-1252"

type page struct {
	name     string
	encoding encoding.Encoding
	// prior scores how often the code page is met.
	prior     float64
	languages []language
}

const commonPage, lessCommonPage, rarePage = 0, -2, -4

var pages = []page{
	{Western, charmap.Windows1252, commonPage, western},
	{"windows-1251", charmap.Windows1251, commonPage, cyrillic},
	{"windows-1250", charmap.Windows1250, lessCommonPage, central},
	{"windows-1253", charmap.Windows1253, lessCommonPage, []language{greek}},
	{"windows-1254", charmap.Windows1254, lessCommonPage, []language{turkish}},
	{"windows-1257", charmap.Windows1257, lessCommonPage, baltic},
	{"shift_jis", japanese.ShiftJIS, lessCommonPage, []language{japaneseNames}},
	{"gbk", simplifiedchinese.GBK, lessCommonPage, []language{simplifiedNames}},
	{"big5", traditionalchinese.Big5, lessCommonPage, []language{traditionalNames}},
	{"euc-kr", korean.EUCKR, lessCommonPage, []language{koreanNames}},
	{"windows-1255", charmap.Windows1255, rarePage, []language{hebrew}},
	{"windows-1256", charmap.Windows1256, rarePage, []language{arabic}},
	{"windows-874", charmap.Windows874, rarePage, []language{thai}},
	{"macintosh", charmap.Macintosh, rarePage, western},
	{"cp850", charmap.CodePage850, rarePage, western},
	{"cp866", charmap.CodePage866, rarePage, cyrillic},
	{"koi8-u", charmap.KOI8U, rarePage, cyrillic},
}

// Each alphabet lists its letters from the commonest.
var (
	western = []language{
		latin("üäöß"),             // German
		latin("éèàêçôîâûùëïœ"),    // French
		latin("óíáéñúü"),          // Spanish
		latin("ãçáéíóêõúâôà"),     // Portuguese
		latin("àèòùéì"),           // Italian
		latin("äöåøæé"),           // the Nordic languages
		latin("ðáíóþúæöýé"),       // Icelandic
		latin("éüöäøåèáóíñçæãàß"), // names from several countries
	}
	central = []language{
		latin("łęąóżśćńź"),       // Polish
		latin("íáěéřýžčšůúňťďó"), // Czech
		latin("áíýčžšéúľťňôóäď"), // Slovak
		latin("éáöóőíüúű"),       // Hungarian
		latin("ăţşîâ"),           // Romanian
		latin("čšžćđ"),           // Croatian, Slovene and their neighbours
	}
	baltic = []language{
		latin("šėųžįąūčę"),   // Lithuanian
		latin("āēīšūņļžķčģ"), // Latvian
		latin("äõüöšž"),      // Estonian
	}
	turkish  = latin("ıüşçğöâ")
	cyrillic = []language{
		script("оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", "", ""), // Russian and Bulgarian
		script("оаніивертсклдумпязьгбчхцйжюшїєщфґ", "", ""), // Ukrainian
		script("аиоентрсвдклумпјзгбчшцжњхћљфђџѓќѕ", "", ""), // Serbian and Macedonian
	}
	greek  = script("αοτεινρκσπμηλςυίάέόγδήωύχθφώβξζψϊΐϋ", "ς", "άέήίόύώΐ")
	hebrew = script("יוהלרמאתבשנםעדקחפכןסגצטזךףץ", "םןךףץ", "")
	arabic = script("اليمونرتبةعدهسفقكحأجشطصىخإضزثذغئءظؤآ", "ةى", "")
	thai   = script("านรอกเง่มยัล้วดีทสติะปบคหแพขจืชูุไใโ็์ำึผถณธซศษภญฟฉฐฝฮฬฎฏ๊๋ๆ", "", "")
)

var (
	japaneseNames = ideographic{
		page: japanese.ShiftJIS, first: 0x824f, last: 0x9872,
		common: "北海道東京中部陸関西国四九州沖縄南日本大阪電力発所火水風太陽光原子株式会社市場需要供給小売石炭工業新山川田都県" +
			"のいしかたなとアイウエオカガキギクグコサシジスズソタッテデトドナニネバパフブプマムメラリルレロワン",
	}
	simplifiedNames = ideographic{
		page: simplifiedchinese.GBK, first: 0xb0a1, last: 0xd7f9, leastTrail: 0xa1,
		common: "华北东南西中国电力能源发厂站网公司集团有限责任股份水火风光伏核煤气热储新省市区县广山江河湖海上京津苏浙安福建川" +
			"云贵州陕甘宁青疆蒙辽吉林黑龙大唐三峡用户售买卖工业城阳太一二号机组",
	}
	traditionalNames = ideographic{
		page: traditionalchinese.Big5, first: 0xa440, last: 0xc67e,
		common: "台臺灣北東南西中部國電力能源發廠站網公司集團有限股份水火風光核煤氣熱儲新市區縣高雄桃園竹花蓮港香華大林山海" +
			"用戶售買賣工業城陽太一二號機組",
	}
	koreanNames = ideographic{
		page: korean.EUCKR, first: 0xb0a1, last: 0xc8fe, leastTrail: 0xa1,
		common: "한국전력발소수원자화풍태양광에너지공사주식회남동서중부북울산인천대구경기강충청라상제도권육시영호해가스열병합신고리" +
			"이의다는을하정성진안보령당매판요업장",
	}
)

"""The words by which columns and total rows are recognised."""

import re
import unicodedata

_SAME_LETTER = str.maketrans("\u064a\u0643\u0649\u0131", "\u06cc\u06a9\u06cci")


def fold(text: str) -> str:
    """Lower case without accents, so that one spelling in a list matches them all."""
    if text.isascii():
        return text.lower().strip()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return (
        "".join(c for c in letters if not unicodedata.combining(c)).translate(_SAME_LETTER).strip()
    )


class Words:
    """Matches a header by its words. A star stands for the rest of a compound word."""

    def __init__(self, words: str) -> None:
        choices = (
            re.escape(word).replace(r"\*", r"\w*").replace("_", " ") for word in fold(words).split()
        )
        self._pattern = re.compile(rf"\b(?:{'|'.join(choices)})\b")

    def __contains__(self, header: str) -> bool:
        return any(self._pattern.search(fold(text)) for text in (_spaced(header), header))

    def is_all_of(self, header: str) -> bool:
        """Whether the header has no other word, a remark in brackets aside."""
        text = fold(_spaced(re.sub(r"[(\[].*", "", header)))
        return bool(text) and not self._pattern.sub("", text).strip()


def _spaced(header: str) -> str:
    return re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)|[\W_]+", " ", header.replace("#", " no ")
    )


_CLAIM = "claim claims schaden sinistre siniestro sinistro schade"
_INCURRED = "incurred ultimate *aufwand charge incurrido incorrido schadelast"
_PAID = "paid payment* *zahlung* bezahlt regle* paye pagado pagos pagato pago betaald پرداخت*"
_RESERVE = (
    "*reserve* reserva* riserva outstanding os rbns provision* *ruckstellung* pendiente معوق ذخیره"
)
_NET = "net netto nette neto ceded recover* recours salvage subrogation regress ibnr"

CLAIM = Words(_CLAIM)
AMOUNT = Words(
    f"{_CLAIM} {_INCURRED} {_PAID} *amount* amt loss losses cost* severity size indemnity alae "
    "expense* value total gross brut brutto bruto *betrag *hohe montant cout* importe monto "
    "importo valor *bedrag belopp مبلغ خسارت"
)
# Parts of a claim's cost, which add up.
COVER = Words(
    "property bodily injury building* contents profits interruption fire motor liability marine "
    "hull cargo glass theft damage medical health tpl mtpl casco kasko pd bi alae expense* "
    "sach* personen* materiel* corporel* مالی جانی بدنی"
)
# Words that make a column money even beside a word such as "year" or "policy".
MONEY = Words("*amount* amt cost* paid incurred *betrag montant importe importo مبلغ")
RUNNING_AMOUNT = Words("to_date ytd itd *amount* amt")
TOTAL = Words("total totals totale totaal sum summe gesamt* جمع مجموع")
INCURRED = Words(_INCURRED)
PAID = Words(_PAID)
RESERVE = Words(_RESERVE)
NET = Words(_NET)
PART_OF_AMOUNT = Words(f"{_RESERVE} {_NET}")
EARLIER = Words("initial opening original prior previous")
# These overrule even "paid" or "incurred".
NEVER_A_LOSS = Words("cumulative running log ln rank fx flag indicator number_of no_of")
# Beside a cover, these describe the risk: `Building value`.
MEASURE = Words("value size area level")
HARM = Words(f"{_CLAIM} loss losses damage")
NOT_A_LOSS = Words(
    "premium* *pramie prime insured tiv exposure deductible excess retention franchise age rate "
    "ratio percent* pct share count nb qty quantity *anzahl nombre days duration delay lag zip* "
    "postcode postal plz phone lat latitude lon longitude weight density bonus* power score "
    "month quarter week day dev* prima premio premie asegurad* assicurat* assure* "
    "versicherungssumme selbstbehalt* franquicia franchigia mileage vehicle_value veh_value "
    "حق_بیمه تعداد سن"
)
IDENTIFIER = Words(
    "id idpol* idclaim* claimid policyid no nr num number *nummer numero ref reference key code "
    "index row unnamed شماره کد شناسه ردیف"
)
DATE = Words(
    "*date dates dated *datum *dato dt dol day occur* survenance fecha data period* month quarter "
    "time timestamp when reported *tag *monat mois تاریخ ماه"
)
YEAR = Words("*year yr ay uwy uy *jahr annee exercice ano anno *jaar سال")
# Words that make a column a date even beside a word such as "loss".
CALENDAR = Words("*date *datum fecha accident underwriting")
MONTH = Words("month mm *monat mois mes mese maand ماه")
DAY = Words("day dd tag jour dia giorno dag روز")
QUARTER = Words("quarter qtr quartal trimestre فصل")
DEVELOPMENT = Words("dev* delay lag duration")
LOSS_DATE = Words("occur* loss accident dol event incident survenance schaden* sinistre وقوع حادثه")
OTHER_DATE = Words(
    "birth* dob inception expir* start end effective clos* report* paid payment settle* "
    "notif* valuation extract* underwriting uw uwy policy تولد صدور"
)
REPORTED = Words(
    "report* notif* advis* receiv* receipt* regist* lodg* filed filing intimat* fnol open opened "
    "entered *meld* anzeige* declar* ouverture aviso denunci* zglosz* اعلام"
)
SETTLED = Words(
    "settle* clos* paid pay* final* dispos* resol* approv* award* judg* decision check cheque "
    "trans* *zahl* regul* abschluss erledig* regle* clotur* pago cierre liquid* پرداخت* تسویه"
)
EVENT = Words(
    "event* cat catastroph* storm hurricane pcs disaster *ereignis* kumul* evenement evento"
)
SUM_INSURED = Words(
    "sum_insured sums_insured suminsured si tsi tiv insured_value insured_sum insured_amount "
    "amount_insured total_insured_value *versicherungssumme somme_assuree capital_assure "
    "valeur_assuree suma_asegurada somma_assicurata verzekerde_som coverage سرمایه"
)
LINE = Words(
    "line lines lob cover* guarantee garantie branch* class peril product segment portfolio "
    "*sparte ramo رشته پوشش"
)
KIND = Words("type category cause kind نوع")
NOT_A_LINE = Words(
    "status state region country city currency ccy gender sex name handler note* comment* "
    "remark* description adjuster agent broker open closed وضعیت"
)
POLICY = Words(
    "polic* pol idpol* contract contrat *vertrag* poliza polizza polis* بیمه_نامه بیمهنامه"
)
LIMIT = Words("*limit limite plafond cap deckungssumme سقف")
CENSORED = Words("censor* cens capped zensiert censure* at_limit")
CURRENCY = Words("currency ccy curr wahrung devise moneda ارز")
PERIOD = Words("period* month* quarter* week* daily aggregate* totals")

YES = frozenset(fold("1 true t yes y x ja wahr oui vrai si censored capped بله").split())
NO = frozenset(fold("0 false f no n nein falsch non faux uncensored خیر").split())

_PLACEHOLDER = re.compile(r"#[^ ]+|n\.?/?a\.?|nan|nat|null|none|nil|[-?.]+|<na>|\\n", re.IGNORECASE)


def is_placeholder(cell: str) -> bool:
    """Whether a cell only stands in for a missing value, as #N/A does."""
    return _PLACEHOLDER.fullmatch(cell) is not None


def names_a_label(header: str) -> bool:
    """Whether a header is that of an id or a category: `Policy no`, but not `Policy loss`."""
    last_word = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header.strip())[-1]
    if header in MONEY or header in LIMIT or last_word in AMOUNT:
        return False
    return any(header in kind for kind in (IDENTIFIER, POLICY, KIND, NOT_A_LINE))

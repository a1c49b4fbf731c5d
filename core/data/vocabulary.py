"""The words by which columns and total rows are recognised."""

import functools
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

    def found_in(self, header: str) -> frozenset[str]:
        """Those of the words that the header has, in the singular."""
        found = self._pattern.findall(fold(_spaced(header)))
        return frozenset(word.removesuffix("s") for word in found)

    def is_all_of(self, header: str) -> bool:
        """Whether the header has no other word, a remark in brackets aside."""
        text = fold(_spaced(re.sub(r"[(\[].*", "", header)))
        return bool(text) and not self._pattern.sub("", text).strip()


# Stems at which a name such as GROSSPAID or claimcst is divided. None hides inside a common word.
_STEM = re.compile(
    r"(?i)((?<!un)(?<!pre)paid|incurred|amount|amt|cnt|claims?(?!ant|ed|ing)|clm|(?<!g)loss(?:es)?"
    r"|(?<!ac)costs?(?!o|e)|cst|(?<!sub)total(?!e|s|t)|gross(?!e)|premium|damages?(?!d))"
)


@functools.lru_cache(4096)
def _spaced(header: str) -> str:
    divided = _STEM.sub(r" \1 ", header.replace("#", " no "))
    return re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)|[\W_]+", " ", divided
    ).strip()


_CLAIM = "claim claims clm schaden sinistre siniestro sinistro schade"
_INCURRED = "incurred ultimate *aufwand charge incurrido incorrido schadelast"
_PAID = (
    "paid payment* payout* *zahlung* bezahlt regle* paye pagado pagos pagato pago betaald پرداخت*"
)
_RESERVE = (
    "*reserve* reserva* riserva outstanding unpaid os o_s rbns provision* *ruckstellung* pendiente "
    "case_estimate* معوق ذخیره"
)
_RECOVERED = "ceded recover* recours salvage subrogation regress ibnr"
_NET = f"net netto nette neto retained {_RECOVERED}"
_REFUSED = "denied declined rejected repudiated abgelehnt refuse rechazado"
_EXPENSE = "alae lae ulae dcc expense* defence defense"

CLAIM = Words(_CLAIM)
AMOUNT = Words(
    f"{_CLAIM} {_INCURRED} {_PAID} *amount* amt loss losses cost* cst damage* severity "
    "size indemnity alae settlement* expense* value total gross brut brutto bruto *betrag *hohe "
    "montant cout* importe monto importo valor *bedrag belopp مبلغ خسارت"
)
# Parts of a claim's cost, which add up.
COVER = Words(
    "property bodily injury building* content contents profits interruption fire motor liability "
    "marine hull cargo glass theft damage medical health tpl mtpl casco kasko pd bi indemnity "
    f"collision windscreen crop* {_EXPENSE} sach* personen* materiel* corporel* gebaude* hausrat "
    "مالی جانی بدنی"
)
EXPENSE = Words(_EXPENSE)
# Labels of lines and perils that would not mark a header as a cover.
BUSINESS = Words(
    "auto* car vehicle home* household casualty workers wc gl engineering aviation travel "
    "accident cyber commercial personal life credit surety storm wind* hail flood water "
    "earthquake burglary kfz *haftpflicht feuer unfall incendie rc vol brand incendio hogar"
)
# Words that make a column money even beside a word such as "year" or "policy".
MONEY = Words("*amount* amt cost* paid incurred *betrag montant importe importo مبلغ")
RUNNING_AMOUNT = Words("to_date ytd itd *amount* amt")
TOTAL = Words("total totals totale totaal sum summe gesamt* جمع مجموع")
INCURRED = Words(_INCURRED)
PAID = Words(_PAID)
AWARDED = Words("settle* award* approved granted compensation indemni* *entschadigung")
ASKED = Words(
    "demand* claimed request* sought asked billed submitted estimat* reported economic overall "
    f"uninsured {_REFUSED} *forderung* gefordert reclam*"
)
REFUSED = Words(_REFUSED)
WHOLE = Words("total gross brut brutto bruto complete final gesamt*")
INSURED = Words("insured insurance insurer* versichert* asegurad* assicurat* assure*")
RESERVE = Words(_RESERVE)
RECOVERED = Words(_RECOVERED)
NET = Words(_NET)
TO_DATE = Words("cumul* cum running to_date ytd itd")
INSTALMENT = Words("payment* transaction* trans instalment* installment* increment* movement*")
MOVEMENT = Words("movement* mvt change* this_month this_period this_quarter in_month in_period")
EARLIER = Words("initial opening prior previous")
# These overrule even "paid" or "incurred".
NEVER_A_LOSS = Words(
    "cumul* running log ln rank fx flag indicator number_of no_of count counts cnt nb qty quantity "
    "*anzahl nombre rate ratio percent* pct score تعداد سن"
)
DURATION = Words("days duration delay lag time age")
_PREMIUM = (
    "premium* prem *pramie *pramien *beitrag *beitrage prime primes prima primas premio premios "
    "premi premie gwp gep nwp nep gnpi حق_بیمه"
)
PREMIUM = Words(_PREMIUM)
EARNED = Words("earned gep nep verdient* acquis* devengad* ganho* competenza")
NO_VOLUME = Words("average avg mean per growth change unearned reinstatement tax")
TERMS = Words(f"{_PREMIUM} deductible franchise selbstbehalt* franquicia franchigia")
WORTH = Words("replacement market_value vehicle_value veh_value income salary wage* payroll price")
# Beside a cover, these describe the risk: `Building value`.
MEASURE = Words("value size area level")
HARM = Words(f"{_CLAIM} loss losses damage* cost* cst cout* *schaden خسارت")
NOT_A_LOSS = Words(
    "exposure excess retention zip* postcode postal plz phone lat latitude lon longitude "
    "weight density bonus* power month quarter week day dev* mileage "
    "volume height elevation depth litre* liter* barrel* bbl* gallon* tonne* tons kg km m2 m3"
)
CASE = Words("case file dossier matter docket akte* expediente پرونده")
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
OTHER_DATE = Words("start begin* end underwriting uw uwy")
NO_CLAIM_DATE = Words(
    "birth* dob inception expir* effective renewal policy licen* construction built extract* "
    "updat* modified تولد صدور"
)
VALUED = Words("valu* eval* as_at as_of asof snapshot dev* *stichtag* bewertung* inventaire")
ORIGIN = Words("origin* ay uwy accident_year accident_period")
AGE = Words("dev* lag delay maturity valu* eval* dy months mths abwicklung*")
REPORTED = Words(
    "report* notif* advis* receiv* receipt* regist* lodg* filed filing intimat* fnol open opened "
    "entered entry *meld* anzeige* declar* ouverture aviso denunci* zglosz* اعلام"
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
    "valeur_assuree suma_asegurada somma_assicurata verzekerde_som *versicherungswert "
    "vers_wert vers_summe valor_asegurado capital_segur* importancia_segurada coverage سرمایه"
)
LINE = Words(
    "line lines lob cover* guarantee garantie branch* class peril product segment portfolio "
    "*sparte ramo cobertura رشته پوشش"
)
# A branch may be an office, and a segment one of customers.
LINE_OR_ELSE = Words("branch segment portfolio")
STATES = Words(
    "open closed reopened re pending settled paid denied declined rejected approved withdrawn "
    "active appeal offen geschlossen erledigt ouvert clos male female m f man woman unknown "
    "north* south* east* west* central nord sud ost urban rural low medium high"
)
STATUS = Words("*status statut estado stato situacao stan durum وضعیت")
NO_CLAIM_STATUS = Words("marital employ* civil litig* legal fraud recover* licen* insured owner*")
OPEN = Words(
    "open opened reopen* pending outstanding active ongoing unsettled unpaid reserved progress "
    "offen laufend wiedereroffnet ouvert* rouvert* en_cours abiert* reabiert* pendiente tramit* "
    "apert* riapert* abert* reabert* pendente lopend otwart* acik oppen aben apen باز معوق جاری"
)
REOPENED = Words("reopen* re_open* wiedereroffnet rouvert* reabiert* riapert* reabert*")
NOT_YET = Words("not non nicht no un partial* partly part")
_CLOSED = (
    "clos* reclosed settled final* complete* resolved geschlossen abgeschlossen erledigt ferme* "
    "clotur* termine* cerrad* liquidad* chius* encerrad* fechad* gesloten afgesloten zamkniet* "
    "kapali avslut* afslut* بسته مختومه تسویه"
)
CLOSED = Words(f"{_CLOSED} paid regle* cwp cwop withdrawn cancel* {_REFUSED}")
# Headings of a flag. A no under `Rejected` or `Reopened` does not tell whether a claim is open.
IS_CLOSED = Words(_CLOSED)
IS_OPEN = Words("open pending outstanding unsettled offen ouvert* abiert* apert* abert* باز")
CLOSING = Words(f"{_CLOSED} settle* abschluss* erledig* schliess* cierre chiusura")
NOT_THE_CLOSING = Words("last latest first next due expected letzte* dernier* ultim*")
# A reserve only where it makes up the difference between what is paid and a third column.
CASE_ESTIMATE = Words("case estimate estimates")
ULTIMATE = Words("ultimate*")
# What is incurred so far, unlike an ultimate, which is at its final cost already.
UNSETTLED = Words("incurred *aufwand charge incurrido incorrido schadelast")
# `Adjusted` alone is what a loss adjuster agreed.
_INDEXED = Words(
    "index indexed indexiert* indexe* indexad* cpi rpi inflat* revalued trended as_if real_terms "
    "constant* normali* preisbereinigt* actualis*"
)
_NOT_INDEXED = Words(
    "not no non un unindexed unadjusted uninflated nominal before pre current original historic* "
    "excl* ex without net_of ohne hors sans sin"
)
_PRICES_OF_A_YEAR = re.compile(r"(19|20)\d\d\W+(prices|money|values)", re.IGNORECASE)
KIND = Words("type category cause kind نوع")
NOT_A_LINE = Words(
    "status stage phase state region county district area zone province office country city "
    "currency ccy gender sex name handler note* comment* remark* description adjuster agent broker "
    "open closed وضعیت"
)
POLICY = Words(
    "polic* pol idpol* contract contrat *vertrag* poliza polizza polis* بیمه_نامه بیمهنامه"
)
LIMIT = Words("*limit limite plafond cap deckungssumme سقف")
CENSORED = Words("censor* cens capped zensiert censure* at_limit")
CURRENCY = Words("currency ccy curr wahrung devise moneda ارز")
PERIOD = Words("period* month* quarter* week* daily aggregate* totals")

NO_PART_OF_A_CLAIM = (NOT_A_LOSS, NEVER_A_LOSS, DURATION, TERMS, IDENTIFIER, NET, EARLIER)

YES = frozenset(fold("1 true t yes y x ja wahr oui vrai si censored capped بله").split())
NO = frozenset(fold("0 false f no n nein falsch non faux uncensored خیر").split())

_PLACEHOLDER = re.compile(r"#[^ ]+|n\.?/?a\.?|nan|nat|null|none|nil|[-?.]+|<na>|\\n", re.IGNORECASE)


def is_placeholder(cell: str) -> bool:
    """Whether a cell only stands in for a missing value, as #N/A does."""
    return _PLACEHOLDER.fullmatch(cell) is not None


def names_a_label(header: str) -> bool:
    """Whether a header is that of an id or a category: `Policy no`, but not `Policy loss`."""
    last_word = re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header.strip())[-1]
    if header in MONEY or header in LIMIT:
        return False
    if last_word in AMOUNT and not (last_word in CLAIM and header in IDENTIFIER):
        return False
    return any(header in kind for kind in (IDENTIFIER, POLICY, KIND, NOT_A_LINE))


def says_indexed(heading: str) -> bool:
    is_named = heading in _INDEXED or _PRICES_OF_A_YEAR.search(heading) is not None
    return is_named and heading not in _NOT_INDEXED


def names_premium(name: str) -> bool:
    unlike = NEVER_A_LOSS, NO_VOLUME, RECOVERED, RESERVE
    return name in PREMIUM and "%" not in name and not any(name in kind for kind in unlike)


def likeliest_premiums(names: list[str]) -> list[str]:
    """The likeliest premium, and any that tie with it: earned before written, gross before net."""
    ranks = {n: (n not in NET, n in EARNED, n in TOTAL) for n in names if names_premium(n)}
    return [name for name, rank in ranks.items() if rank == max(ranks.values())]


def balances(names: list[str]) -> list[str]:
    """A bordereau gives the month's movement beside each balance. Alone, a movement stands."""
    return [name for name in names if name not in MOVEMENT] or names

"""Which columns of a table could tell who a participant is.

Traits end up in reports and shared feature tables. A header can be in any language, or say
nothing, so the cells are judged too.
"""

import re
import unicodedata
from collections.abc import Sequence


def _plain(text: str) -> str:
    """In lower case and without Latin accents."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold()))
    return unicodedata.normalize("NFC", bare)


def _any_of(words: str, parts: str = "") -> re.Pattern[str]:
    """Finds `words` where they stand alone, and `parts` inside other words too."""
    whole = rf"(?<!\S)(?:{'|'.join(_plain(words).split())})(?!\S)"
    return re.compile("|".join([whole, *_plain(parts).split()]))


_NAME = _any_of(
    "nom noms prénoms? nombres? nomes? cognome sobrenome apellidos? naam navn namn nimi imię jméno "
    "nama ad adı soyadı? isim tên first last given family initials? signature фио имя নাম नाम نام",
    "names?\\b name(?=of) naam\\b nazwisko příjmení фамилия отчество όνομα "
    "姓名 名字 氏名 名前 이름 성명 اسم ชื่อ",
)
_CONTACT = _any_of(
    "tel tele ph mob cell cellular handy fax gsm mail contact contacts kontakt addr street zip pin "
    "plz cep rue calle gps lat lon latitude longitude ip url skype wechat qq telegram facebook "
    "instagram twitter dob born bday ddn geb पता",
    "phone telef telep mobil móvil celular cellulare portable whatsapp e?mail(?=id|\\s|$) correo "
    "courriel add?res anschrift straße dirección domicil endereço indirizzo alamat post\\s?code "
    "postal zipcode pincode birth geburt geboren geboorte naissance nacimiento nascimento nascita "
    "urodz doğum lahir телефон почта адрес рожден 电话 電話 手机 手機 携帯 邮箱 郵箱 メール "
    "地址 住址 住所 出生 生日 生年月日 전화 이메일 주소 생년월일 "
    "ফোন মোবাইল ইমেইল ঠিকানা জন্ম फ़?ोन मोबाइल ईमेल "
    "जन्म هاتف جوال تلفن بريد عنوان ميلاد تولد",
)
_NUMBER = _any_of(
    "id ids roll reg ssn nid nhs mrn dni cpf cnic nric bsn pesel iban account licen[cs]e card",
    "(student|patient|national|employee|staff|hospital|record|roll|user|security)"
    "\\s?(id|no|nr|num|number)\\b passport aadh?aa?r matri[ck] registration insurance "
    "паспорт 学号 學號 身份证 学籍番号 학번",
)
_REMARK = _any_of("notes? comments? remarks? bemerkung(en)? remarques? observaciones 备注 備考")
_TRAIT = _any_of(
    "traits? sex sexe sexo sesso gender género age alter edad âge età idade arm cohort condition "
    "treatment drug medication dose diagnosis hand handedness class level grade status type site "
    "cent(er|re) session visit task test protocol device headset education occupation language "
    "ethnicity income salary rating scale total count order weight height years? month hours? "
    "minutes time ms use usage lens(es)? control пол возраст বয়স লিঙ্গ दल आयु लिंग",
    "group grup gruppe groep score geschlecht addict anxiety stress jahr групп "
    "组 組 性别 性別 年龄 年齢 그룹 성별 나이 গ্রুপ समूह",
)
_FILLER = _any_of("of the at in per de du del la assigned no number daily")

_EMAIL_OR_LINK = re.compile(r"[^\s@]@[^\s@]+\.[^\W\d]{2}|https?://|www\.|^@\w{3}")
_MONTH = r"(?:jan|feb|fev|mar|apr|avr|abr|ma[iy]|ju[nil]|au?g|aou|sep|o[ck]t|nov|d[ei][cz]|ene)\w*"
_DATE = re.compile(
    r"(?:(?:19|20)\d\d ?[-/.年년] ?\d\d? ?[-/.月월] ?\d\d?|\d\d?([-/.])\d\d?\1(?:19|20)?\d\d"
    rf"|\d\d?\w{{0,2}}[-/. ]+(?:de )?{_MONTH}[-/., ]+(?:de )?\d{{2,4}}"
    rf"|{_MONTH}\.? \d\d?\w{{0,2}},? \d{{4}}|(?:19|20)\d\d[01]\d[0-3]\d)(?!\d)"
)
_STREET = _any_of(
    "street st road rd avenue ave lane ln drive blvd apt flat house rue calle avenida via rua ul "
    "улица ул jalan sector nagar",
    "straße str\\b weg\\b straat gasse 路 街 丁目 রোড সড়ক मार्ग شارع",
)
_DIALLED = re.compile(r"\+?[\d ()/-]{7,24}|\d{2,4}(\.\d{2,4}){2,5}|\d(\.\d{4,})e\+(09|1\d)")
_MEASURED = re.compile(r"[-+−]?(\d{1,3}([.,]\d+)?|[.,]\d+)|y|n|yes|no|true|false")
_FEW = 3
_MANY = 8


def identifies(header: str, cells: Sequence[str]) -> bool:
    """Whether a column could identify people. `cells` has each person's entry, and no blanks."""
    # D.O.B. is one word.
    words = re.sub(r"(?<![^\W_])(\w)[._](?=\w(?![^\W_]))", r"\1", _plain(header))
    words, values = _words(words, digits=False), [_plain(cell) for cell in cells]
    if any(_EMAIL_OR_LINK.search(value) for value in values):
        return True
    if _mostly([bool(_DATE.match(value)) for value in values]):
        return True
    # "Group name" and "birth weight" are about something else; "group leader name" is not.
    kinds = (_NAME, _CONTACT, _NUMBER, _REMARK, _TRAIT, _FILLER)
    known = all(any(kind.search(word) for kind in kinds) for word in words.split())
    trait = bool(_TRAIT.search(words))
    named = any(kind.search(words) for kind in kinds[:4])
    if named and not (trait and known):
        # Hours under "phone" or a score under "naming" are measures. A roll number is none.
        placing = _NUMBER.search(words) or re.search(r"\b(lat|lon|gps|dob|birth\w*)", words)
        if (placing and not trait) or not all(map(_MEASURED.fullmatch, values)):
            return True
    if _mostly([_is_long_number(value, measure=trait and not named) for value in values]):
        return True
    if trait and known and not any(kind.search(words) for kind in kinds[1:4]):
        return False
    if _mostly([_is_street(value) for value in values]):
        return True
    return "trait" not in words.split() and _are_personal(cells, several_words=trait)


def _words(text: str, digits: bool = True) -> str:
    kept = "LMN" if digits else "LM"
    return " ".join("".join(c if unicodedata.category(c)[0] in kept else " " for c in text).split())


def _mostly(found: Sequence[bool]) -> bool:
    return any(found) and 2 * sum(found) >= len(found)


def _is_long_number(value: str, measure: bool) -> bool:
    """A telephone or a register's number, unlike an amount or a range."""
    digits = re.sub(r"\D", "", value)
    if len(digits) < 7 or not _DIALLED.fullmatch(value):
        return False
    if value[0] in "+(" or int(digits[0]) == 0:
        return True
    amount = re.fullmatch(r"-?\d{1,3}(\.\d{3})+|-\d+|\d+000|(\d{4}) ?[-/] ?\d{4}", value)
    return not measure and not amount


def _is_street(value: str) -> bool:
    return bool(re.search(r"\d", value) and _STREET.search(_words(value, digits=False)))


def _are_personal(cells: Sequence[str], several_words: bool) -> bool:
    """Whether nearly everyone has a text of their own, which no analysis could group them by."""
    texts = [cell for cell in cells if any(map(str.isalpha, cell))]
    own = {cell.casefold() for cell in texts}
    if 2 * len(texts) <= len(cells) or len(own) < max(0.75 * len(texts), 2):
        return False
    if _mostly([bool(re.fullmatch(r"[^\W\d]{1,6}[-/ ]?\d{4}[\w/-]*", text)) for text in texts]):
        return True
    # An amount with its unit differs from one person to the next too.
    names = [text for text in texts if text[0].isalpha() and len(text) > 1]
    if 2 * len(names) <= len(texts):
        return False
    if len(own) >= _MANY:
        return True
    # Among few people, categories can all differ by chance, so the texts must look like names.
    names = [name for name in names if not name[0].islower() and not re.search(r"\d", name)]
    full = [name for name in names if len(re.findall(r"(?:^|[ ,.]+)[^\W\da-z]", name)) > 1]
    if 2 * len(full) > len(texts):
        return True
    names = [name for name in names if not name.isupper()]
    return not several_words and len(own) >= _FEW and 2 * len(names) > len(texts)

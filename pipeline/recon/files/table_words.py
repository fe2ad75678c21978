"""The headings and answers that users' tables may have: in English, Italian, German, French, Spanish and Greek."""

import re
import unicodedata

_FRAGMENT = ("fragment", "frammento", "Bruchstück", "fragmento", "θραύσμα")
_NOTE = (
    *("notes", "comment", "comments", "remark", "remarks", "nota", "notas", "osservazioni", "commento", "commenti"),
    *("Notiz", "Notizen", "Bemerkung", "Bemerkungen", "Anmerkung", "Anmerkungen", "Kommentar", "remarque"),
    *("remarques", "commentaire", "commentaires", "observation", "observations", "observaciones", "comentario"),
    *("comentarios", "σημείωση", "σημειώσεις", "παρατηρήσεις", "σχόλια", "σχόλιο"),
)

# Where a table has two headings for one column, the one that comes first here is read.
INVENTORY_COLUMNS = {
    "fragment": ("fragment id", "id", "fragments", *_FRAGMENT, "frammenti", "Fragmente", "fragmentos"),
    "inventory": (
        *("inventory number", "inventory no", "inv", "inv no", "find number", "inventario", "numero di inventario"),
        *("numero d'inventario", "numero inventario", "n. inventario", "n. inv.", "Inventarnummer", "Inventar"),
        *("Inv.-Nr.", "Inventar-Nr.", "Fundnummer", "inventaire", "numéro d'inventaire", "n° d'inventaire"),
        *("n° inventaire", "número de inventario", "nº de inventario", "nº inventario", "αριθμός ευρετηρίου"),
        *("αρ. ευρετηρίου", "αρ. ευρ.", "ευρετήριο", "αριθμός καταγραφής", "αριθμός καταλόγου"),
    ),
    "context": (
        *("contexts", "su", "us", "locus", "contesto", "unità stratigrafica", "Kontext", "Befund", "Fundkontext"),
        *("contexte", "unité stratigraphique", "contexto", "UE", "unidad estratigráfica", "στρώμα", "πλαίσιο"),
        *("στρωματογραφική ενότητα", "ανασκαφικό σύνολο", "σύνολο", "συμφραζόμενα"),
    ),
    "lot": ("lots", "heap", "lotto", "Los", "Konvolut", "lote", "παρτίδα"),
    "note": _NOTE,
}
DECISION_COLUMNS = {
    "decision": (
        *("answer", "verdict", "decisione", "risposta", "Entscheidung", "Antwort", "réponse", "respuesta"),
        *("απόφαση", "απάντηση"),
    ),
    "a": ("id a", *(f"{word} {mark}" for word in _FRAGMENT for mark in "a1α"), "α"),
    "b": ("id b", *(f"{word} {mark}" for word in _FRAGMENT for mark in "b2β"), "β"),
    "note": _NOTE,
    "author": ("by", "autore", "Autor", "Bearbeiter", "auteur", "συντάκτης", "συγγραφέας"),
    "position": (),
    "seam": ("seam_mm", "seam_px"),
    "gap": ("gap_mm", "gap_px"),
}
ANSWERS = {
    "accept": ("accepted", "yes", "y", "sì", "s", "accetta", "ja", "j", "oui", "accepter", "aceptar", "ναι"),
    "reject": ("rejected", "no", "n", "rifiuta", "nein", "non", "rejeter", "rechazar", "όχι"),
    "maybe": ("m", "?", "forse", "vielleicht", "peut-être", "quizá", "quizás", "tal vez", "ίσως"),
    "never": ("mai", "nie", "niemals", "jamais", "nunca", "ποτέ"),
    "exclude": ("excluded", "escludi", "escluso", "ausschließen", "exclure", "exclu", "excluir", "εξαίρεση"),
}
# They join, but not as drawn.
ELSEWHERE = ("elsewhere", "not as drawn", "altrove", "anders", "ailleurs", "en otro lugar", "αλλού")
# What Excel and LibreOffice write into a CSV file for a formula that failed.
ERROR_VALUES = frozenset((
    "#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!",
    "#N/D", "#VALORE!", "#RIF!", "#NOME?", "#NULLO!", "#NV", "#WERT!", "#BEZUG!", "#ZAHL!",
    "#VALEUR!", "#NOM?", "#NOMBRE!", "#NUL!", "#¡VALOR!", "#¡REF!", "#¡DIV/0!", "#¿NOMBRE?", "#¡NUM!", "#¡NULO!",
    "#Δ/Υ", "#ΤΙΜΗ!", "#ΑΝΑΦ!", "#ΔΙΑΙΡ./0!", "#ΟΝΟΜΑ?", "#ΑΡΙΘ!", "#ΚΕΝΟ!",
))  # fmt: skip
# Columns of recon's own tables, which come back with them and need no mention.
OWN_COLUMNS = (
    *(
        "rank",
        "entry",
        "probability",
        "status",
        "in_loop",
        "evidence",
        "group_a",
        "group_b",
        "inventory_a",
        "inventory_b",
    ),
    *("photo_a", "photo_b", "ground", "ornament", "photo", "group", "joins", "x_mm", "y_mm", "x_px", "y_px"),
    *("turn_degrees", "area_mm2", "flags", "doubtful_joins", "known_as"),
)
OWN_TABLE_MARKS = ("turn_degrees", "known_as")  # in any other table, "photo" or "group" is the user's own column
BESIDE_OWN = " (register)"  # follows a user's heading in a table where recon has that heading too


def plain(word: str) -> str:
    """Without case, accents, spaces and punctuation, unless that leaves nothing."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", word[:200].replace("º", ""))).casefold() or word.strip()

"""Names in files that do not say their encoding."""

import pytest

from tests.files.tables import A, B, each, reading, table, warnings

NAMES = {
    "cp1251": ["контроль опыт", "ДТ мутант", "Глюкоза Ацетат", "штам1 штам2", "до після"],
    "koi8-r": ["контроль опыт", "Глюкоза Ацетат"],
    "cp866": ["контроль опыт", "Глюкоза Ацетат"],
    "gbk": ["对照组 处理组", "野生型 突变体", "雷帕霉素 溶剂", "缺氧 常氧", "WT 敲除"],
    "big5": ["對照組 處理組", "野生型 突變體", "缺氧 常氧"],
    "cp932": ["対照群 処理群", "野生型 変異体", "コントロール 薬剤", "あり なし", "飢餓 通常"],
    "euc-jp": ["対照群 処理群", "コントロール 薬剤"],
    "cp949": ["대조군 처리군", "야생형 돌연변이", "포도당 아세트산", "저산소 정상"],
    "cp1252": ["Témoin traité", "groß klein", "Kälte Wärme", "30°C 37°C", "mutação padrão"],
    "cp1250": ["kontrola ošetřené", "próba głodzone"],
    "mac-roman": ["Témoin traité", "Kälte Wärme"],
}
CASES = [(page, pair.split()) for page, pairs in NAMES.items() for pair in pairs]


def names_read(names, page, **options):
    content = table({"condition": each(*names, times=20), "volume": [*A[:20], *B[:20]]})
    found = reading(content.encode(page), **options)
    return [sample.name for sample in found.samples], warnings(found)


@pytest.mark.parametrize(("page", "names"), CASES)
def test_names_come_back(page, names):
    assert names_read(names, page)[0] == names


def test_a_close_call_is_named_and_can_be_settled():
    names = ["鲍曼", "铜绿"]
    guessed, said = names_read(names, "gbk")
    assert guessed == names or "gbk" in said["encoding-guessed"]
    assert names_read(names, "gbk", encoding="gbk") == (names, {})
    assert names_read(["λ", "ψ"], "cp1253", encoding="cp1253") == (["λ", "ψ"], {})
    with pytest.raises(ValueError, match="No encoding is called 'zip'"):
        names_read(names, "gbk", encoding="zip")


def test_headers_in_other_scripts_are_understood():
    content = table({"条件": each("a", "b"), "体积": [*A, *B], "序号": range(400)}).encode("gbk")
    assert [sample.quantity for sample in reading(content).samples] == ["volume", "volume"]

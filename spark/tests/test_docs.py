import re

from support import ROOT


def test_the_examples_run_in_order(spark, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/spark.md").read_text()
    examples = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", page, re.DOTALL)
    assert examples
    names = {}
    for code, printed in examples:
        exec(code, names)
        assert capsys.readouterr().out == printed

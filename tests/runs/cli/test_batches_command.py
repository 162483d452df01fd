import pandas as pd
import pytest

QUICK = ("--cars", 6000)


def test_a_mix_in_a_file_is_the_mix_on_the_command_line(cli, tmp_path):
    (tmp_path / "mix.csv").write_text("Variant;Share\nA;0,6\nB;0,4\n")
    from_file = cli("batches", tmp_path / "mix.csv", *QUICK)
    assert from_file[0] == 0
    assert from_file == cli("batches", "--mix", "A=0.6,B=0.4", *QUICK)


def test_a_sweep_writes_every_variant_of_every_case(cli, tmp_path):
    cli("batches", "--variants", "2,3", "--delivery-size", "6,12", "--out", tmp_path / "o", *QUICK)
    table = pd.read_csv(tmp_path / "o" / "batches.csv")
    assert table.groupby(["variants", "delivery_size"]).size().tolist() == [2, 2, 3, 3]


def test_a_name_that_looks_like_markup_is_printed_as_typed(cli):
    assert "[/red]" in cli("batches", "--mix", "[/red]=0.5,B=0.5", *QUICK)[1]


def test_vehicles_without_a_column_are_told_the_columns(cli, tmp_path):
    (tmp_path / "cars.csv").write_text("Engine,Paint\nA,red\nB,blue\n")
    code, _, error = cli("batches", tmp_path / "cars.csv")
    assert (code, "--column" in error, "Paint" in error) == (2, True, True)


@pytest.mark.parametrize(
    "arguments",
    [("--mix", "0.5,0.5"), ("--mix", "A=0.5,A=0.5"), ("--variants", "x"), ("f", "--mix", "A=1")],
)
def test_bad_options_exit_with_2(cli, arguments):
    code, _, error = cli("batches", *arguments)
    assert (code, error[:9]) == (2, "error: --")


def test_the_renault_day_runs_and_claims_no_small_risk(cli, real_data, tmp_path):
    day = real_data / "renault-vehicles-024.txt"
    code, _, warning = cli("batches", day, "--column", "Paint Color", "--out", tmp_path / "o")
    table = pd.read_csv(tmp_path / "o" / "batches.csv")
    assert code == 0
    assert table.variant.tolist() == list(range(1, 14))
    assert table.safety_stock.isna().all()
    assert table.worst_shortfall.any()
    assert "10 cycles of 120 cars cannot show a risk of 0.0001" in warning
    assert "not in random order" in warning

from tests.examples import TODAY


def test_every_part_works_from_today(visitor):
    path = visitor.run(TODAY | {"uncertainty": {"samples": 70}})
    for query in ({}, {"rise": 10}, {"per_daly": 300}, {"option": "on_site_all"}):
        for address in (path, f"{path}brief/"):
            assert "On-site molecular for all" in visitor.open(address, **query).text
    plain = visitor.run(TODAY)
    assert visitor.download(plain, "csv").content.count(b"\n") == 10
    assert "Summary" in visitor.workbook(plain).sheetnames

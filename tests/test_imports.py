"""lint-imports looks for circles of imports, but not for one through an __init__.py."""

import grimp


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("kclib", exclude_type_checking_imports=True, cache_dir=None)
    graph.remove_import(importer="kclib.study", imported="kclib.read.study.edits")
    pairs = [
        (module, other)
        for module in graph.modules
        for other in graph.find_modules_directly_imported_by(module)
    ]
    assert len(pairs) > 100
    assert [
        (module, *back)
        for module, other in pairs
        if (back := graph.find_shortest_chain(other, module))
    ] == []

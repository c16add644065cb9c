PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: book test quick check lint refresh restore accept handouts fetch pdf lab pins clean

book: $(READY)  ## run the notebooks and write the site to _build/html
	$(BIN)/shipcalc book

# One thread for each of the workers, as in the build. Files keep their order: xdist would leave
# those with few tests until last, and some of them are the slowest.
test: $(READY)  ## run the tests, and compare every notebook with its stored outputs
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile \
		--no-loadscope-reorder $(ARGS)

SLOW := tests/book tests/closing tests/archive tests/readers/test_fuzz.py tests/tracks/test_read_only.py
quick: $(READY)  ## test the readers and methods: no notebooks, site, archive or outside data
	SHIPCALC_DATA=_build/no-data $(MAKE) test ARGS="tests shipcalc $(SLOW:%=--ignore %) -q -rfE $(ARGS)"

RULES := notebooks claims handouts changed_results
check: $(READY)  ## hold the stored chapters to the book's rules, without running them
	$(BIN)/ruff check notebooks
	$(BIN)/pytest -q $(RULES:%=tests/book/test_%.py) -k "not runs_away and not tree_method" $(ARGS)

lint: $(READY)  ## check style, types and the floors of the package
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

refresh: $(READY)  ## rerun the markdown notebooks and rewrite their .ipynb files
	$(BIN)/shipcalc refresh

restore: $(READY)  ## bring back the notebooks' published outputs; edited code is kept in kept/
	$(BIN)/shipcalc restore

accept: $(READY)  ## for authors: make the notebooks, as refreshed, the published ones
	$(BIN)/shipcalc accept

handouts: $(READY)  ## write the notebooks without their solutions to handouts/
	$(BIN)/shipcalc exercises handouts

fetch: $(READY)  ## download the outside data
	$(BIN)/shipcalc fetch

pdf: $(READY)  ## print the book to _build/shipcalc.pdf; needs Chromium
	$(BIN)/shipcalc book --pdf

lab: $(READY)  ## open the notebooks in JupyterLab
	$(BIN)/shipcalc lab -- $(ARGS)

pins: $(READY)  ## rewrite requirements.txt after a change to the dependencies
	$(BIN)/uv pip compile --quiet pyproject.toml --extra test --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.txt

clean:
	rm -rf _build

$(READY): pyproject.toml requirements.txt
	@$(PYTHON) -m shipcalc.publish.machine
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python -r requirements.txt -e .
	touch $@

# Needs kclib on the PATH. Without make, type the commands themselves.
.PHONY: report lab

# STUDY=data/example builds one study.
report:
	kclib report $(if $(STUDY),"$(STUDY)")

lab:
	jupyter lab notebooks/comparison.ipynb --ServerApp.root_dir=.

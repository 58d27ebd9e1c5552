# Every target does its own set-up. All they need is Node.js 20 or later.
IMAGE ?= octopus-operator:$(shell node -p "require('./package.json').version")
TSX := node --import tsx
# npm writes this file at the end of every install.
INSTALLED := node_modules/.package-lock.json

.DEFAULT_GOAL := help
.PHONY: help demo check test sandbox sandbox-down build cli generate lint test-gitops test-image test-octopus soak bench pictures image

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-13s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

demo: cli ## Watch the operator build a shop in Octopus and undo an edit
	@$(TSX) scripts/demo.ts $(ARGS)

check: $(INSTALLED) ## Run the checks, and the tests that need no cluster
	@$(TSX) scripts/test.ts --no-cluster

test: $(INSTALLED) ## Run every check and test
	@$(TSX) scripts/test.ts

sandbox: cli ## Start a control plane and the Octopus simulator in the background
	@$(TSX) scripts/sandbox.ts up

sandbox-down: $(INSTALLED) ## Stop the sandbox and discard its state
	@$(TSX) scripts/sandbox.ts down

build: $(INSTALLED) ## Bundle the command and the SDK into dist/
	@npm run --silent build

# The command alone, which spares the type checker's time.
cli: $(INSTALLED)
	@npm run --silent build -- --cli-only

generate: $(INSTALLED) ## Write the CRDs, JSON Schemas, field reference and lists of kinds
	@npm run --silent generate

lint: $(INSTALLED) ## Run ESLint, Prettier and the type checker
	@npm run --silent lint

test-gitops: $(INSTALLED) ## Run the examples under Flux, and under Argo CD if ARGOCD_BIN names it
	@$(TSX) scripts/test-gitops.ts $(ARGS)

test-image: $(INSTALLED) ## Build the image, and run it as the chart's pod does
	@TEST_IMAGE=true node_modules/.bin/vitest run --project e2e --reporter verbose test/e2e/image.test.ts

test-octopus: $(INSTALLED) ## Run the scenarios against a real Octopus: OCTOPUS_URL, or one in Docker
	@$(TSX) scripts/test-octopus.ts

soak: cli ## Run the soak test; options go in ARGS
	@$(TSX) test/soak/main.ts $(ARGS)

bench: cli ## Run the benchmarks; options go in ARGS
	@$(TSX) test/bench/main.ts $(ARGS)

pictures: cli ## Draw the terminal pictures of the README
	@$(TSX) scripts/pictures.ts

image: ## Build the container image with Docker, tagged IMAGE
	docker build --tag $(IMAGE) .

$(INSTALLED): package-lock.json
	npm ci --include=dev --ignore-scripts --no-audit --no-fund
	@touch $@

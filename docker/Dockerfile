# Build from the project's folder: docker build -f docker/Dockerfile .
FROM python:3.12-slim

# PyTorch's default Linux build brings gigabytes of CUDA. Give the index of its CPU builds, which
# PyTorch's installation page names, as a build argument.
ARG TORCH_CPU_INDEX
RUN test -n "$TORCH_CPU_INDEX" || { echo "Set the build argument TORCH_CPU_INDEX." >&2; exit 1; }
RUN pip install --no-cache-dir --index-url "$TORCH_CPU_INDEX" torch

WORKDIR /source
COPY pyproject.toml README.md ./
COPY analytics analytics
COPY cli cli
COPY graph graph
COPY ingest ingest
COPY stubborn stubborn
RUN pip install --no-cache-dir ".[classify]"

RUN useradd --create-home --uid 1000 stubborn && install -d -o stubborn /data
USER stubborn
WORKDIR /data
ENV STUBBORN_HOME=/data/home STUBBORN_CACHE=/data/cache HF_HOME=/data/cache/huggingface

ENTRYPOINT ["stubborn"]
CMD ["--help"]

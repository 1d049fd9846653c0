FROM python:3.11-slim

ENV FLEXDX_DATA_DIR=/data NUMBA_CACHE_DIR=/data/kernels PYTHONUNBUFFERED=1

WORKDIR /build
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY models_engine models_engine
COPY flexdx flexdx
COPY templates templates
COPY static static
COPY locale locale
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --create-home flexdx \
    && install -d -o flexdx -m 700 /data /data/kernels

USER flexdx
WORKDIR /data
EXPOSE 8000
CMD ["flexdx", "serve", "--host", "0.0.0.0", "--port", "8000"]

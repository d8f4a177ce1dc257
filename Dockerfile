FROM python:3.11-slim
COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt "/source[maps]" \
    && useradd --create-home --uid 1000 pavenoise \
    && install -d -o pavenoise /data
USER pavenoise
WORKDIR /data
# Mount a folder here, never the file alone: a change replaces the file.
VOLUME /data
ENV PAVENOISE_DB=/data/workspace.duckdb
EXPOSE 8501
ENTRYPOINT ["pavenoise"]
CMD ["serve", "--hosted", "--host", "0.0.0.0"]

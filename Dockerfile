FROM python:3.12-slim

COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir --no-deps /src && useradd --create-home --uid 10001 planner

USER 10001
WORKDIR /home/planner
EXPOSE 8501
ENV OPENBLAS_NUM_THREADS=1
HEALTHCHECK --start-period=20s CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=5)"]
# Inside a container the server must listen on every interface for a published port to reach it.
CMD ["streamlit", "run", "/src/app.py", "--server.address=0.0.0.0", "--server.port=8501", "--browser.serverAddress=localhost"]

# The two programs with Python, for a seat that plays a class or a bot. `build.sh --python` makes it.
ARG BASE_IMAGE=debian:12-slim
ARG BERTRAND_IMAGE=bertrand

FROM ${BERTRAND_IMAGE} AS programs

FROM ${BASE_IMAGE}
# Further Debian packages that policies need, such as python3-pandas.
ARG PACKAGES=
COPY --from=programs /usr/share/bertrand/packages /usr/share/bertrand/
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive xargs -a /usr/share/bertrand/packages \
    apt-get install -y -qq --no-install-recommends \
    python-is-python3 python3-numpy python3-protobuf python3-yaml python3-zmq ${PACKAGES} >/dev/null \
 && rm -rf /var/lib/apt/lists/*
COPY --from=programs /usr/bin/market /usr/bin/seller /usr/bin/
COPY --from=programs /usr/lib/libbertrand.so /usr/lib/
COPY seller/python/bertrand_seller /usr/lib/python3/dist-packages/bertrand_seller
COPY market/python/bertrand /usr/lib/python3/dist-packages/bertrand
RUN printf '#!/bin/sh\nexec python3 -m bertrand_seller.informs "$@"\n' >/usr/bin/bertrand-informs \
 && chmod 755 /usr/bin/bertrand-informs \
 && python3 -m compileall -q /usr/lib/python3/dist-packages/bertrand* \
 && install -d -m 1777 /data
ENV HOME=/tmp LANG=C.UTF-8
USER 65532:65532
WORKDIR /data
CMD ["seller", "--help"]

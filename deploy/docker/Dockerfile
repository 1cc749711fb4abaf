# The two programs and their libraries. build.sh makes it, or from the root of the repository:
#   docker build -f deploy/docker/Dockerfile -t bertrand .
ARG BASE_IMAGE=debian:12-slim

FROM ${BASE_IMAGE} AS build
COPY deploy/packages.sh /src/deploy/
RUN /src/deploy/packages.sh build
COPY . /src
RUN cmake -S /src -B /build -DCMAKE_INSTALL_PREFIX=/usr \
 && cmake --build /build --parallel "$(nproc)" \
 && DESTDIR=/image cmake --install /build --strip \
 && /src/deploy/docker/gather.sh /image

FROM scratch
COPY --from=build /image /
ENV PATH=/usr/bin
USER 65532:65532
WORKDIR /data
CMD ["market", "--help"]
